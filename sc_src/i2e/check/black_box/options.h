#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "i2e/base/finding.h"

namespace i2e {

struct BlackBoxOptions {
  std::uint64_t effort = 1;  // multiplies the budget after which the answer is "not decided"
  // An SC may succeed in the aligned block of this many bytes around its LR. With 0, that is
  // anywhere under RISC-V's models, and only on the LR's address under the others.
  std::uint64_t reservation = 0;
  // A byte of memory that no `init` sets, or nothing if it may start with any one value. Without
  // this, such bytes are 0.
  std::function<std::optional<std::uint8_t>(Addr)> initial_byte;
  // A misaligned access within so many aligned bytes is one access, as with Zama16b.
  std::uint64_t granule = 0;
  bool lacks_common_order = false;  // the order of different cores' events means nothing
  // Why something may have written these bytes unseen, or null. A violation that needs a read of
  // them is not decided.
  std::function<const Finding*(Addr, unsigned size)> doubt_about;

  // Of a stretch of a longer run.
  bool starts_midway = false;                            // so each core may hold a reservation
  std::function<bool(Addr, unsigned size)> was_written;  // before it
};

}  // namespace i2e
