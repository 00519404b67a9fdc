#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "i2e/program/reader/dialect.h"

namespace i2e::reader {

// A register, or part of one.
struct X86Register {
  unsigned rank = 0;
  std::uint8_t size = 8;
  bool high_byte = false;
};

inline constexpr unsigned kX86StackPointer = 7;  // a rank

std::optional<X86Register> parse_x86_register(std::string_view name);
// The name of the whole register, on a machine whose registers have `word_size` bytes.
RegisterName x86_register_name(unsigned rank, std::uint8_t word_size);

struct X86Operand {
  enum class Place : std::uint8_t { immediate, reg, memory };

  Place place = Place::immediate;
  Operand value;          // of a memory operand, its address
  std::uint8_t size = 0;  // 0 if the operand does not tell
  bool high_byte = false;

  bool in_memory() const { return place == Place::memory; }
};

// Reads Intel syntax for kX86, and AT&T syntax for kX86_64. Emits what a scaled address needs.
X86Operand read_x86_operand(const Dialect& dialect, Scanner& in, Variables& variables,
                            ThreadBuilder& code);

}  // namespace i2e::reader
