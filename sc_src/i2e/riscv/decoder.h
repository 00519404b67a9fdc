#pragma once

// What an instruction word means for memory order.

#include <array>
#include <cstdint>
#include <string_view>

#include "i2e/base/event.h"

namespace i2e::riscv {

// Registers are numbered as in events: x1 to x31, and then f0 to f31.
inline constexpr Reg kFirstFloat = 32;

struct Decoded {
  EventKind kind = EventKind::nm;
  std::uint8_t size = 0;  // up to 16
  bool is_cas = false;
  // False for an instruction that is in no table. It may touch memory, and write any register.
  bool is_known = true;
  Reg rd = 0;
  std::array<Reg, 4> rs = {};  // of an access, the address first
  Ordering ordering;
  // Of an instruction that is known to touch memory in a way that no event describes.
  std::string_view unsupported;
};

// A compressed instruction is in the low half of `word`. `xlen` is 32 or 64.
Decoded decode(std::uint32_t word, unsigned xlen);

}  // namespace i2e::riscv
