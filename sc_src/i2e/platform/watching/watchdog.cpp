#include "i2e/platform/watching/watchdog.h"

#include <fmt/format.h>

namespace i2e {
namespace {

// The oldest instruction may queue behind the wrong-path loads of every other core, and in
// every segment.
constexpr unsigned kMachinePeriodsPerCore = 4;
// One core may queue behind all that the others do meanwhile.
constexpr unsigned kCorePeriods = 2048;
// A period counts once the blocks have taken this many steps.
constexpr unsigned kStepsPerPeriod = 256;
// How long a target with a clock of its own may leave every block waiting.
constexpr unsigned kSilentPeriods = 256;

}  // namespace

unsigned Watchdog::Watch::update(std::uint64_t new_count) {
  quiet_periods = new_count == count ? quiet_periods + 1 : 0;
  count = new_count;
  return quiet_periods;
}

void Watchdog::start_run(unsigned cores, unsigned segments) {
  patience_ = kMachinePeriodsPerCore * (cores + 1) + segments;
  counted_steps_ = 0;
  blocks_ = machine_ = {};
  cores_.assign(cores, {});
}

std::optional<Watchdog::Hang> Watchdog::look(const Monitor& monitor, Mask running,
                                             std::uint64_t steps) {
  if (blocks_.update(steps) >= kSilentPeriods) {
    return Hang{"deadlock", fmt::format("no block has heard from memory for {} ticks",
                                        kSilentPeriods * kPeriod)};
  }
  if (steps - counted_steps_ < kStepsPerPeriod) return std::nullopt;
  counted_steps_ = steps;
  if (machine_.update(monitor.events()) >= patience_) {
    return Hang{
        "livelock",
        fmt::format("the blocks keep busy, but nothing has retired or performed for {} ticks",
                    patience_ * kPeriod)};
  }
  for (const Slot core : each(running)) {
    if (cores_[core].update(monitor.cores()[core].retired) >= kCorePeriods) {
      return Hang{"livelock",
                  fmt::format("core {} has retired nothing for {} ticks while others went on", core,
                              kCorePeriods * kPeriod)};
    }
  }
  return std::nullopt;
}

}  // namespace i2e
