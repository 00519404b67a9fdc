#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "i2e/base/event.h"
#include "i2e/base/finding.h"

namespace i2e {

// Says what a pass is worth, from the events alone and in fixed memory. A read has seen another
// core's write if its bytes are not those that its core last read or wrote there. That misses a
// write of the same value, so the counts are lower bounds.
class RaceMeter {
 public:
  // With `starts_as_zero`, a core's first read of anything else has seen a write too.
  explicit RaceMeter(bool starts_as_zero = true) : starts_as_zero_(starts_as_zero) {}

  void observe(const Event& event, std::uint64_t position);

  std::uint64_t reads() const { return reads_; }
  std::uint64_t foreign_reads() const { return foreign_reads_; }
  // Those that saw such a write for the first time, which a core that runs alone hardly does.
  std::uint64_t fresh_reads() const { return fresh_reads_; }
  bool hardly_raced() const { return fresh_reads_ * 1000 <= reads_; }

  // The counts in one line, and then a line for each warning.
  std::string summary(const Names& names) const;

 private:
  // What a core knows of eight aligned bytes, or of a cell with no size.
  struct Sight {
    Addr key = 0;
    Word value = 0;
    CoreId core = 0;
    bool is_used = false;
    std::uint8_t known = 0;
    std::uint8_t foreign = 0;
  };
  struct Core {
    std::uint64_t events = 0;
    std::uint64_t last_event = 0;  // among those of all cores
    std::uint64_t position = 0;
  };

  void observe_in_word(const Event& event);
  static Sight& slot(std::vector<Sight>& table, Addr key, CoreId core);

  bool starts_as_zero_;
  std::vector<Sight> sights_;
  std::vector<Sight> last_writes_;  // of any core
  std::vector<Core> cores_;
  std::uint64_t events_ = 0;
  std::uint64_t returns_ = 0;  // to a core that had events before
  std::uint64_t reads_ = 0;
  std::uint64_t foreign_reads_ = 0;
  std::uint64_t fresh_reads_ = 0;
};

}  // namespace i2e
