#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "i2e/base/event.h"
#include "i2e/base/finding.h"
#include "i2e/program/access_check.h"
#include "i2e/program/litmus_test.h"
#include "i2e/stress/design/features.h"

namespace i2e {

// For each of a Setup's buffers, how many entries it has. 0 is the usual number.
using Entries = std::array<unsigned, 4>;

// What may differ between the runs of one program on one design.
struct Trial {
  std::uint64_t seed = 1;
  Entries entries = {};
  unsigned rounds = 1;          // runs of the program, for a design whose Traits allow several
  bool may_stray = false;       // such a run then goes on, for a filter to drop
  bool wants_accesses = false;  // for Design::accesses()
  // From power-on, or from another run and a reset. The usual way is the Setup's.
  enum class Start : std::uint8_t { usual, cold, warm } start = Start::usual;
};

// The trials that make so many runs of a program. Their seeds count up.
struct Series {
  const Program* program = nullptr;
  Trial first;
  std::uint64_t runs = 1;

  std::uint64_t size() const { return (runs + first.rounds - 1) / first.rounds; }
  Trial operator[](std::uint64_t index) const {
    const std::uint64_t left = runs - index * first.rounds;
    return {first.seed + index, first.entries,
            static_cast<unsigned>(std::min<std::uint64_t>(first.rounds, left))};
  }
};

// What a trial showed.
struct Seen {
  Finding finding;
  std::uint64_t retired = 0;
  unsigned rounds = 1;         // that have final values; none if the trial is to be run elsewhere
  unsigned serial_rounds = 0;  // in which the cores ran one after the other
  bool is_judged = true;       // else only the final values can be held to the model
  bool is_of_the_program = true;  // and not of the code around it, which cannot be shrunk
  std::optional<Stray> stray;

  // The rest only where there is a finding, and the design knows it.
  std::vector<Pc> last_pc;                   // of each core
  std::vector<std::vector<Pc>> culprits;     // likewise
  std::string circumstances;                 // lines that end the report
  std::string picture;                       // for Graphviz
  std::string state;                         // the final values, as a litmus condition
  std::map<std::string, std::string> files;  // by name, to keep with a saved failure
};

// A load, store or atomic as it really retired. An SC that failed is none.
struct Retired {
  Retired() = default;
  Retired(const Event& event, const Instruction& ins)
      : address(event.address),
        read(event.read),
        written(event.written),
        pc(event.pc),
        real_offset(event.address),
        core(event.core),
        kind(ins.kind),
        op(ins.op),
        size(ins.size),
        reads(event.reads()),
        writes(event.writes()) {}

  // Whether a branch back follows it within so many instructions.
  bool ends_a_loop(const Program& program, Pc within) const {
    const std::vector<Instruction>& code = program.threads[core].code;
    for (Pc next = pc + 1; next <= pc + within && next < code.size(); ++next) {
      if (code[next].flow == Flow::branch) return code[next].target <= pc;
    }
    return false;
  }

  Addr address = 0;
  Word read = 0;
  Word written = 0;
  Pc pc = 0;
  std::uint16_t real_offset = 0;  // the low bits of its address, where the design has put it
  CoreId core = 0;
  Kind kind = Kind::load;
  Op op = Op::swap;  // of an AMO
  std::uint8_t size = 0;
  bool reads = false;
  bool writes = false;
};

// For trials that are run to shrink a failure, on a design that has to wait for a hang.
struct Pace {
  unsigned patience =
      0;  // it waits only so many times as long as a trial should take; 0: its full time-out
  unsigned jobs = 1;  // processors of the host that it may use
};

// Whatever runs a program. Litmus runs, stress, the shrinker and replay know nothing else of it.
class Design {
 public:
  virtual ~Design() = default;

  // Names the trials that come next, in their order, so that the design can run many at once.
  virtual void foresee(const std::vector<Series>& /*plan*/) {}
  // Whether it has room for this trial.
  virtual bool fits(const Program& /*program*/, const Trial& /*trial*/) const { return true; }
  // `program` must outlive its runs. Throws InputError for one that this design cannot run.
  virtual void load(const Program& program) = 0;
  // The answer holds until the next run.
  virtual const Seen& run(const Trial& trial) = 0;
  // Of a register or a location, after a run with no finding.
  virtual Word final_value(const Observable& observable) = 0;

  // Chooses the round of the last trial that final_value() and accesses() speak of.
  virtual void select_round(unsigned /*round*/) {}
  virtual void set_pace(Pace /*pace*/) {}

  // Runs, and gives the events up to the one that went wrong; none if the design shows none.
  virtual std::vector<Observation> events_of(const Trial& /*trial*/) { return {}; }
  // After a trial that wanted them and had no finding. None if the cores did not race.
  virtual std::span<const Retired> accesses() { return {}; }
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
