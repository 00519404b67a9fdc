#pragma once

// What an instruction word means for memory order.

#include <array>
#include <cstdint>
#include <string_view>

#include "i2e/base/event.h"
#include "i2e/program/instruction.h"

namespace i2e::riscv {

// Registers are numbered as in events: x1 to x31, and then f0 to f31. Vector registers are a third
// file, which carries no dependency.
inline constexpr Reg kFirstFloat = 32;

// What settles the meaning of encodings that two extensions share.
struct Dialect {
  unsigned xlen = 64;
  bool has_zcmp = false;   // or Zcmt, in the place of c.fsdsp
  bool has_zclsd = false;  // in the place of c.flw and its kin
};

// Instructions that are not one scalar access, or none.
enum class Special : std::uint8_t {
  none,
  unknown,  // it may touch memory, and write any register
  jump,     // that depends on nothing
  system,   // it may go anywhere, and may write a CSR
  hint,     // it names an address, and changes no value
  block_zero,
  block_invalidate,
  vector_load,
  vector_store,
  push,
  pop,
  move_pair,
};

struct Decoded {
  EventKind kind = EventKind::nm;
  Special special = Special::none;
  std::uint8_t size = 0;   // of a scalar access, up to 16
  Op op = Op::swap;        // of an AMO
  bool is_signed = true;   // of a load
  bool is_guests = false;  // a hypervisor's access, which is always translated
  Reg rd = 0;
  std::array<Reg, 4> rs = {};  // of an access, the address first
  Ordering ordering;
  std::int32_t offset = 0;  // of the address
  // Of an unknown instruction that is sure to touch memory.
  std::string_view name;

  bool is_cas() const { return kind == EventKind::amo && op == Op::compare_swap; }
};

// A compressed instruction is in the low half of `word`.
Decoded decode(std::uint32_t word, const Dialect& dialect);

// Bits of an instruction.
constexpr std::uint32_t field(std::uint32_t word, unsigned low, unsigned bits = 5) {
  return word >> low & ((1U << bits) - 1);
}
constexpr unsigned length_of(std::uint32_t word) { return (word & 3) == 3 ? 4 : 2; }

}  // namespace i2e::riscv
