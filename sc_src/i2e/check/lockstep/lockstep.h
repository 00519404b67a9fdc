#pragma once

#include <cstdint>
#include <memory>

#include "i2e/base/event.h"
#include "i2e/base/finding.h"
#include "i2e/model/model_name.h"

namespace i2e {

namespace lockstep {
class Checker;
}

// Follows a run event by event, and stops at the first that the model cannot follow. Cores and
// addresses need no declaring. A tag names one write only.
class Lockstep {
 public:
  static constexpr std::uint32_t kDefaultWindow = 1024;

  // Remembers the last `window` values of each address. A read that only an older one could explain
  // is not decided.
  explicit Lockstep(Model model, std::uint32_t window = kDefaultWindow);
  Lockstep(Lockstep&&) noexcept;
  Lockstep& operator=(Lockstep&&) noexcept;
  ~Lockstep();

  // `names` must outlive this object.
  void set_names(const Names& names);
  // Lets an SC succeed anywhere in the aligned block of this size around its LR.
  void set_reservation(std::uint64_t bytes);
  // Starts a new run, reusing the memory of the last.
  void reset();

  // False once there is a finding. Without a position, an event takes the one after the last.
  bool observe(const Event& event);
  bool observe(const Event& event, std::uint64_t position);
  // For runs that must end with empty store buffers.
  bool check_drained();

  const Finding& finding() const;
  ReadInfo last_read() const;
  // The value of these bytes, or with no size of the cell that starts at `address`.
  Word memory(Addr address, std::uint8_t size = 0) const;

 private:
  std::unique_ptr<lockstep::Checker> checker_;
};

}  // namespace i2e
