#include <algorithm>

#include "i2e/program/reader/dialect.h"
#include "i2e/program/reader/riscv_mnemonics.h"
#include "i2e/program/reader/riscv_stimulus.h"
#include "i2e/program/riscv_registers.h"
#include "i2e/program/semantics.h"

namespace i2e::reader {
namespace {

using riscv::Format;

constexpr Reg kRiscvRegisters = 32;
constexpr Reg kFramePointer = 8;

std::optional<RegisterName> parse_riscv_register(std::string_view name) {
  unsigned number = numbered(name, 'x').value_or(kRiscvRegisters);
  if (number == kRiscvRegisters) {
    const LowerName lower(name);
    number = lower.view() == "fp" ? kFramePointer
                                  : std::ranges::find(kAbiNames, lower.view()) - kAbiNames;
  }
  if (number >= kRiscvRegisters) return parse_other_riscv_register(name);
  const char text[] = {'x', static_cast<char>('0' + (number < 10 ? number : number / 10)),
                       static_cast<char>('0' + number % 10)};
  return RegisterName{std::string(text, number < 10 ? 2 : 3), number};
}

// The bytes that an atomic's suffix names, or 0. Only the AMOs have narrow forms.
std::uint8_t strip_atomic_size(std::string_view& name) {
  const bool is_amo = name.starts_with("amo");
  if (!is_amo && !name.starts_with("lr.") && !name.starts_with("sc.")) return 0;
  constexpr std::string_view kSuffixes[] = {".b", ".h", ".w", ".d"};
  for (unsigned shift = is_amo ? 0 : 2; shift < std::size(kSuffixes); ++shift) {
    if (strip_suffix(name, kSuffixes[shift])) return 1 << shift;
  }
  return 0;
}

class RiscvInstruction {
 public:
  RiscvInstruction(Scanner& scanner, ThreadBuilder& code) : in_(scanner), code_(code) {}

  void read(std::string_view mnemonic, Variables& variables) {
    if (!decode(mnemonic)) {
      if (!read_riscv_stimulus(mnemonic, in_, variables, code_))
        in_.fail_naming("unknown RISC-V instruction", mnemonic);
      return;
    }
    switch (what_.format) {
      case Format::load: return read_load();
      case Format::store: return read_store();
      case Format::lr: return read_atomic(Kind::lr);
      case Format::sc: return read_atomic(Kind::sc);
      case Format::amo: return read_atomic(Kind::amo);
      case Format::registers:
      case Format::registers_swapped:
      case Format::immediate:
      case Format::unary:
      case Format::unary_swapped: return read_arithmetic();
      case Format::branch:
      case Format::branch_swapped:
      case Format::branch_zero:
      case Format::branch_zero_swapped: return read_branch();
      case Format::li:
      case Format::la:
      case Format::lui:
      case Format::auipc: return read_constant();
      case Format::j: return code_.jump(0, in_.label());
      case Format::jal: return read_jal();
      case Format::jr: return code_.jump_indirect(0, jump_target());
      case Format::jalr: return read_jalr();
      case Format::ret: return code_.return_through(return_address());
      case Format::nop: code_.emit({}); return;
      case Format::fence: return read_fence();
      case Format::fence_tso:
        return code_.fence({.pred = Ordering::kRW, .succ = Ordering::kRW, .tso = true});
      case Format::fence_i: return;
    }
  }

 private:
  bool decode(std::string_view mnemonic) {
    const LowerName lower(mnemonic);
    std::string_view name = lower.view();
    const bool both = strip_suffix(name, ".aqrl");
    ordering_.release = both || strip_suffix(name, ".rl");
    ordering_.acquire = both || strip_suffix(name, ".aq");
    const std::uint8_t atomic_size = strip_atomic_size(name);
    const riscv::Mnemonic* found = find_named(riscv::kMnemonics, name);
    if (found == nullptr ||
        ((ordering_.acquire || ordering_.release) && found->format > Format::amo) ||
        (atomic_size == 0 && found->format >= Format::lr && found->format <= Format::amo)) {
      return false;
    }
    what_ = *found;
    if (atomic_size != 0) what_.size = atomic_size;
    return true;
  }

  Reg reg() { return read_register(kRiscv, in_, code_); }
  Reg reg_and_comma() {
    const Reg first = reg();
    in_.expect(',');
    return first;
  }
  Reg return_address() { return code_.fixed_register(1, "x1"); }
  bool at_register() const { return in_.peek() == '%' || parse_riscv_register(in_.peek_name()); }

  Operand address() { return read_riscv_address(in_, code_); }

  void read_fence() {
    Ordering sets = {.pred = Ordering::kRW, .succ = Ordering::kRW};
    if (!in_.peek_name().empty()) {
      sets.pred = read_fence_set();
      in_.expect(',');
      sets.succ = read_fence_set();
    }
    code_.fence(sets);
  }

  std::uint8_t read_fence_set() {
    const std::string_view letters = in_.name("a set of i, o, r and w");
    std::uint8_t set = 0;
    for (const char letter : letters) {
      const std::uint8_t member = Ordering::member(letter);
      if (member == 0) in_.fail_naming("a fence orders i, o, r and w, not", letters);
      set |= member;
    }
    return set;
  }

  void read_load() {
    const Reg rd = reg_and_comma();
    Instruction load = make_access(Kind::load, what_.size, rd, address());
    load.sign_extend = what_.sign_extend;
    code_.ordered(load, ordering_);
  }

  void read_store() {
    const Reg data = reg_and_comma();
    code_.ordered(make_access(Kind::store, what_.size, 0, address(), {data}), ordering_);
  }

  void read_atomic(Kind kind) {
    const Reg rd = reg_and_comma();
    const Reg data = kind == Kind::lr ? 0 : reg_and_comma();
    const char* place = in_.here();
    const Operand at = address();
    if (at.imm != 0) in_.fail(place, "an atomic takes no offset");
    Instruction atomic = make_access(kind, what_.size, rd, at, {data});
    atomic.op = what_.op;
    atomic.sign_extend = true;
    if (what_.op == Op::compare_swap) atomic.rs3 = rd;
    code_.ordered(atomic, ordering_);
  }

  void read_arithmetic() {
    const Format format = what_.format;
    const Reg rd = reg_and_comma();
    Operand left{reg()};
    Operand right = constant(static_cast<Word>(std::int64_t{what_.implied}));
    if (format != Format::unary && format != Format::unary_swapped) {
      in_.expect(',');
      // Assemblers take `add rd,rs,1` for addi.
      right =
          format == Format::immediate || in_.at_number() ? constant(in_.number()) : Operand{reg()};
    }
    if (format == Format::registers_swapped || format == Format::unary_swapped) {
      std::swap(left, right);
    }
    code_.compute(what_.op, rd, left, right, what_.size).sign_extend = what_.sign_extend;
  }

  void read_branch() {
    const Format format = what_.format;
    Operand left{reg_and_comma()};
    Operand right;
    if (format == Format::branch || format == Format::branch_swapped) right = {reg_and_comma()};
    if (format == Format::branch_swapped || format == Format::branch_zero_swapped) {
      std::swap(left, right);
    }
    code_.branch(what_.op, left, right, in_.label());
  }

  void read_constant() {
    const Reg rd = reg_and_comma();
    if (what_.format == Format::la)
      return code_.load_address(rd, in_.label("a location or a label"));
    Word value = in_.number();
    if (what_.format != Format::li) value = to_signed(value << 12, 4);
    if (what_.format == Format::auipc) value += code_.next_code_address();
    code_.compute(Op::add, rd, constant(value), {});
  }

  void read_jal() {
    const Reg link = at_register() ? reg_and_comma() : return_address();
    code_.jump(link, in_.label());
  }

  // "rs", "rs,offset" or "offset(rs)".
  Operand jump_target() {
    if (!at_register()) return address();
    return {reg(), in_.accept(',') ? in_.number() : 0};
  }

  void read_jalr() {
    if (at_register()) {
      const char* start = in_.here();
      const Reg link = reg();
      if (in_.accept(',')) return code_.jump_indirect(link, jump_target());
      in_.move_to(start);
    }
    code_.jump_indirect(return_address(), jump_target());
  }

  Scanner& in_;
  ThreadBuilder& code_;
  riscv::Mnemonic what_{};
  Ordering ordering_;
};

void read_riscv(std::string_view mnemonic, Scanner& scanner, Variables& variables,
                ThreadBuilder& code) {
  RiscvInstruction(scanner, code).read(mnemonic, variables);
}

}  // namespace

const Dialect kRiscv{"RISCV", 8, kRiscvRegisters, true, parse_riscv_register, read_riscv};

}  // namespace i2e::reader
