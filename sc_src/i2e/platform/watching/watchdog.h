#pragma once

#include <optional>
#include <string>
#include <vector>

#include "i2e/platform/watching/monitor.h"

namespace i2e {

// Tells a livelock from slow progress. Its patience is counted in horizons, the longest wait that a
// scheduler may impose, so it does not depend on the speed of the host. Time in which the
// blocks only wait for a slow target does not use it up.
class Watchdog {
 public:
  // The platform simulates this long between two looks.
  static constexpr Ticks kPeriod = 16 * kHorizon;

  struct Hang {
    const char* cause;
    std::string headline;
  };

  void start_run(unsigned cores, unsigned segments);
  // `running` has a bit for each core that has instructions left. `steps` counts those of all
  // blocks.
  std::optional<Hang> look(const Monitor& monitor, Mask running, std::uint64_t steps);

 private:
  struct Watch {
    std::uint64_t count = 0;
    unsigned quiet_periods = 0;

    unsigned update(std::uint64_t new_count);
  };

  unsigned patience_ = 0;  // in periods
  std::uint64_t counted_steps_ = 0;
  Watch blocks_;
  Watch machine_;
  std::vector<Watch> cores_;
};

}  // namespace i2e
