#pragma once

#include <algorithm>
#include <array>

#include "i2e/machine/slots.h"
#include "i2e/platform/scheduling/scheduler.h"

namespace i2e {

// The waiting times of one rule over the entries of a buffer.
template <unsigned kSlots = kMaxSlots>
class Timers {
 public:
  void clear() {
    armed_ = ripe_ = 0;
    earliest_ = kNever;
  }

  // Gives each newly enabled entry the wait `draw(slot)`, and returns those whose wait is over.
  template <class Draw>
  Mask ripe(Mask enabled, Ticks now, Draw draw) {
    if (enabled == 0) {
      clear();
      return 0;
    }
    armed_ &= enabled;
    ripe_ &= enabled;
    if (now >= earliest_) {
      earliest_ = kNever;
      for (const Slot slot : each(armed_ & ~ripe_)) sort(slot, now);
    }
    for (const Slot slot : each(enabled & ~armed_)) {
      due_[slot] = now + draw(slot);
      sort(slot, now);
    }
    armed_ = enabled;
    return ripe_;
  }

  void fired(Slot slot) {
    armed_ &= ~bit(slot);
    ripe_ &= ~bit(slot);
  }

  bool misses(Mask enabled) const { return (enabled & ~armed_) != 0; }

  // When the next wait runs out.
  Ticks earliest() const { return earliest_; }

 private:
  void sort(Slot slot, Ticks now) {
    if (due_[slot] <= now) {
      ripe_ |= bit(slot);
    } else {
      earliest_ = std::min(earliest_, due_[slot]);
    }
  }

  Mask armed_ = 0;
  Mask ripe_ = 0;
  Ticks earliest_ = kNever;
  std::array<Ticks, kSlots> due_ = {};
};

}  // namespace i2e
