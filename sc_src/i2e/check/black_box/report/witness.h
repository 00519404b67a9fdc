#pragma once

#include "i2e/check/lockstep/lockstep.h"

namespace i2e::black_box {

// A trace that says when its stores perform may spell out an execution itself. That settles what
// the search cannot, and a trace whose order is wrong loses nothing by it.
class Witness {
 public:
  explicit Witness(Model model) : lockstep_(model) {}

  void reset() {
    lockstep_.reset();
    is_intact_ = true;
    has_performs_ = false;
    stores_ = 0;
  }
  void give_up() { is_intact_ = false; }

  void observe(const Event& event) {
    is_intact_ &= !event.read_is_unknown;
    if (!is_intact_) return;
    has_performs_ |= event.kind == EventKind::perform;
    stores_ += event.kind == EventKind::store ? 1 : 0;
    // Under WMM-S, Lockstep would search store buffers that never drain.
    is_intact_ = (has_performs_ || stores_ <= kMaxStoresBeforePerform) && lockstep_.observe(event);
  }

  bool is_execution() const { return is_intact_; }

 private:
  static constexpr std::uint64_t kMaxStoresBeforePerform = 2048;

  Lockstep lockstep_;
  bool is_intact_ = true;
  bool has_performs_ = false;
  std::uint64_t stores_ = 0;
};

}  // namespace i2e::black_box
