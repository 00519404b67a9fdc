#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "i2e/program/reader/x86_flags.h"

namespace i2e::reader {

enum class X86Action : std::uint8_t {
  // With a destination and a source.
  move,
  zero_extend,
  sign_extend,
  move_if,
  address,
  compare,
  shift,
  arithmetic,
  exchange,
  exchange_add,
  compare_exchange,
  // With a destination alone.
  step,
  invert,
  negate,
  push,
  pop,
  set_if,
  // With no data operand.
  jump,
  jump_if,
  mfence,
  lfence,
  sfence,
  nop,
  ret,
};

struct X86Mnemonic {
  std::string_view name;
  X86Action action = X86Action::nop;
  Op op = Op::add;
  std::uint8_t size = 0;         // from a suffix, or 0
  std::uint8_t source_size = 0;  // of an extending move, likewise
  X86Condition condition;
};

std::optional<X86Mnemonic> parse_x86_mnemonic(std::string_view name);

}  // namespace i2e::reader
