#pragma once

#include <cstdint>
#include <memory>

#include "i2e/check/black_box/black_box.h"

namespace i2e {

// Checks a run black-box as it goes, a stretch of events at a time, in memory that does not grow
// with its length. It needs no `perform`, and is sharper with them.
//
// It assumes only that a write is reported at most `window` events after a read of it. A violation
// is found at most three windows after its last event. What it has forgotten may hide a cycle, or
// leave a read not decided, and never raises an alarm.
class Live {
 public:
  static constexpr std::uint64_t kDefaultWindow = 1 << 15;

  explicit Live(Model model, std::uint64_t window = kDefaultWindow, BlackBoxOptions options = {});
  ~Live();

  // `names` must outlive this object.
  void set_names(const Names& names);
  // Starts a new run.
  void reset();

  // False once there is a violation or bad input. "Not decided" waits for the end of the run, since
  // a violation may still come.
  bool observe(const Event& event, std::uint64_t position);
  // The value that the address holds at the end. It counts only if nothing was forgotten.
  void expect_final(Addr address, std::uint8_t size, Word value, std::uint64_t position);
  // Judges what is left, and may be called again after more final values. With `drained`, a run
  // that reports performs must have done so for every store.
  bool finish(bool drained = false);

  const BlackBox::Verdict& verdict() const;

 private:
  class Window;
  std::unique_ptr<Window> window_;
};

}  // namespace i2e
