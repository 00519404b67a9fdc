#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "i2e/base/event.h"
#include "i2e/base/finding.h"
#include "i2e/machine/sizes.h"
#include "i2e/program/litmus_test.h"

namespace i2e {

// What may differ between the runs of one program on one design.
struct Trial {
  std::uint64_t seed = 1;
  Sizes sizes;  // for a design whose Setup has them
};

// What a run showed.
struct Seen {
  Finding finding;
  std::uint64_t retired = 0;
  // These two only where there is a finding, and the design knows them.
  std::vector<Pc> last_pc;    // of each core
  std::string circumstances;  // lines that end the report
};

// Whatever runs a program. Litmus runs, stress, the shrinker and replay know nothing else of it.
class Design {
 public:
  virtual ~Design() = default;

  // `program` must outlive its runs. Throws InputError for one that this design cannot run.
  virtual void load(const Program& program) = 0;
  // The answer holds until the next run.
  virtual const Seen& run(const Trial& trial) = 0;
  // Of a register or a location, after a run with no finding.
  virtual Word final_value(const Observable& observable) = 0;

  // Runs, and gives the events up to the one that went wrong; none if the design shows none.
  virtual std::vector<Observation> events_of(const Trial& /*trial*/) { return {}; }
  // The count of each bin that the design can reach, since the last call.
  virtual std::map<std::string, std::uint64_t> take_coverage() { return {}; }
  // Writes the Recording of the one run that a recording design is built for.
  virtual void finish_recording() {}
};

// Where to record a run. An empty path records nothing.
struct Recording {
  std::string trace_path;
  std::string wave_path;
};

}  // namespace i2e
