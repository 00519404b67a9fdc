#include "rtl/clock.h"

#include <algorithm>
#include <utility>

#include "rtl/wave.h"

namespace i2e {

Clock::Clock(const sc_core::sc_module_name& name, RunContext& context, Wave* wave)
    : Block(name, context, kClockPhase), wave_(wave) {}

unsigned Clock::attach(Clocked& adapter) {
  adapters_.push_back(&adapter);
  wanted_.resize(adapters_.size() / 64 + 1);
  return adapters_.size() - 1;
}

void Clock::restart() {
  std::ranges::fill(wanted_, 0);
  ticking_ = false;
}

// A cycle is worked out in the last phase before it begins.
void Clock::start() {
  ticking_ = true;
  wake_at(std::max(now(), context().start) | (kTicksPerCycle - 1));
}

void Clock::step() {
  running_.clear();
  for (unsigned word = 0; word < wanted_.size(); ++word) {
    for (const Slot slot : each(std::exchange(wanted_[word], 0)))
      running_.push_back(64 * word + slot);
  }
  const Ticks begins = now() + 1;
  if (wave_ != nullptr) wave_->run_clock_until(begins);
  for (const unsigned adapter : running_) adapters_[adapter]->drive();
  if (wave_ != nullptr) wave_->sample(begins);
  for (const unsigned adapter : running_) adapters_[adapter]->act();
  for (const unsigned adapter : running_) {
    if (adapters_[adapter]->rise()) run(adapter);
  }
  if (wave_ != nullptr) wave_->sample(begins + kTicksPerCycle / 2);
  ticking_ = std::ranges::any_of(wanted_, [](Mask mask) { return mask != 0; });
  if (ticking_) wake_at(begins | (kTicksPerCycle - 1));
}

}  // namespace i2e
