#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "i2e/program/reader/thread_builder.h"

namespace i2e::reader {

// Each flag is a hidden register that holds 0 or 1. `less` stands for SF != OF.
enum class X86Flag : std::uint8_t { zero, sign, carry, less };

// The "ne" of jne, setne and cmovne.
struct X86Condition {
  X86Flag flag = X86Flag::zero;
  bool negated = false;
  Op op = Op::add;  // combines `flag` with `second`
  std::optional<X86Flag> second;
};

std::optional<X86Condition> parse_x86_condition(std::string_view name);

class X86Flags {
 public:
  explicit X86Flags(ThreadBuilder& code) : code_(code) {}

  // Sets the flags as `result = left op right` does. A shift is by a constant that is not 0.
  void set(Op op, std::uint8_t size, Operand left, Operand right, Operand result,
           bool keep_carry = false);
  // 1 where the condition holds, and else 0.
  Operand test(const X86Condition& condition);
  void branch(const X86Condition& condition, std::string_view label);

 private:
  Reg reg(X86Flag flag);
  Operand ignoring_negation(const X86Condition& condition);
  void set_after_shift(Op op, std::uint8_t size, Operand left, Word count);

  ThreadBuilder& code_;
};

}  // namespace i2e::reader
