#include "i2e/program/reader/x86_mnemonics.h"

namespace i2e::reader {
namespace {

// Each may take a suffix for its size.
constexpr X86Mnemonic kX86Mnemonics[] = {
    {"mov", X86Action::move},
    {"mfence", X86Action::mfence},
    {"lfence", X86Action::lfence},
    {"sfence", X86Action::sfence},
    {"movabs", X86Action::move},
    {"movzx", X86Action::zero_extend},
    {"movzb", X86Action::zero_extend, {}, 0, 1},
    {"movzw", X86Action::zero_extend, {}, 0, 2},
    {"movsx", X86Action::sign_extend},
    {"movsxd", X86Action::sign_extend, {}, 0, 4},
    {"movsb", X86Action::sign_extend, {}, 0, 1},
    {"movsw", X86Action::sign_extend, {}, 0, 2},
    {"movsl", X86Action::sign_extend, {}, 0, 4},
    {"lea", X86Action::address},
    {"add", X86Action::arithmetic, Op::add},
    {"sub", X86Action::arithmetic, Op::sub},
    {"and", X86Action::arithmetic, Op::bit_and},
    {"or", X86Action::arithmetic, Op::bit_or},
    {"xor", X86Action::arithmetic, Op::bit_xor},
    {"cmp", X86Action::compare, Op::sub},
    {"test", X86Action::compare, Op::bit_and},
    {"shl", X86Action::shift, Op::shift_left},
    {"sal", X86Action::shift, Op::shift_left},
    {"shr", X86Action::shift, Op::shift_right},
    {"sar", X86Action::shift, Op::shift_right_signed},
    {"inc", X86Action::step, Op::add},
    {"dec", X86Action::step, Op::sub},
    {"not", X86Action::invert},
    {"neg", X86Action::negate},
    {"push", X86Action::push},
    {"pop", X86Action::pop},
    {"xchg", X86Action::exchange},
    {"xadd", X86Action::exchange_add},
    {"cmpxchg", X86Action::compare_exchange},
    {"jmp", X86Action::jump},
    {"ret", X86Action::ret},
    {"nop", X86Action::nop},
    {"pause", X86Action::nop},
    {"endbr64", X86Action::nop},
};

constexpr X86Mnemonic kX86Conditionals[] = {
    {"j", X86Action::jump_if}, {"set", X86Action::set_if, {}, 1}, {"cmov", X86Action::move_if}};

std::optional<X86Mnemonic> parse_without_suffix(std::string_view name) {
  if (const X86Mnemonic* found = find_named(kX86Mnemonics, name)) return *found;
  for (X86Mnemonic conditional : kX86Conditionals) {
    if (!name.starts_with(conditional.name)) continue;
    if (const auto condition = parse_x86_condition(name.substr(conditional.name.size()))) {
      conditional.condition = *condition;
      return conditional;
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<X86Mnemonic> parse_x86_mnemonic(std::string_view name) {
  const LowerName lower(name);
  name = lower.view();
  if (name.empty()) return std::nullopt;
  if (const auto whole = parse_without_suffix(name)) return whole;
  const std::size_t suffix = std::string_view("bwlq").find(name.back());
  auto stem = parse_without_suffix(name.substr(0, name.size() - 1));
  if (!stem || suffix == std::string_view::npos || stem->size != 0) return std::nullopt;
  stem->size = 1 << suffix;
  return stem;
}

}  // namespace i2e::reader
