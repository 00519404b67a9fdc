#include <utility>

#include "i2e/program/reader/x86_mnemonics.h"
#include "i2e/program/reader/x86_operand.h"
#include "i2e/program/semantics.h"

namespace i2e::reader {
namespace {

using Place = X86Operand::Place;

class X86Instruction {
 public:
  X86Instruction(const Dialect& dialect, Scanner& in, Variables& variables, ThreadBuilder& code)
      : dialect_(dialect), in_(in), variables_(variables), code_(code), flags_(code) {}

  void read(std::string_view mnemonic) {
    locked_ = equal_ignoring_case(mnemonic, "lock");
    if (locked_) {
      in_.accept(';');
      mnemonic = in_.name("an instruction to lock");
    }
    const auto decoded = parse_x86_mnemonic(mnemonic);
    if (!decoded) in_.fail_naming("unknown x86 instruction", mnemonic);
    what_ = *decoded;
    if (what_.action <= X86Action::set_if) read_operands(mnemonic);
    const bool lockable =
        what_.action >= X86Action::arithmetic && what_.action <= X86Action::invert;
    if (locked_ && !(lockable && to_.in_memory())) in_.fail_naming("cannot lock this", mnemonic);
    lower();
  }

 private:
  X86Operand operand() { return read_x86_operand(dialect_, in_, variables_, code_); }

  void read_operands(std::string_view mnemonic) {
    const X86Action action = what_.action;
    const bool has_source = action < X86Action::step;
    to_ = operand();
    if (has_source) {
      in_.expect(',');
      from_ = operand();
      if (&dialect_ == &kX86_64) std::swap(to_, from_);
    }
    if (action == X86Action::exchange && from_.in_memory()) std::swap(to_, from_);

    const bool extends = action == X86Action::zero_extend || action == X86Action::sign_extend;
    if (what_.source_size == 0) what_.source_size = from_.size;
    const bool fills_register = action >= X86Action::zero_extend && action <= X86Action::address;
    const bool exchanges = action >= X86Action::exchange && has_source;
    const bool uses_stack = action == X86Action::push || action == X86Action::pop;
    if ((to_.place == Place::immediate && action != X86Action::push) ||
        (to_.in_memory() && from_.in_memory()) || (fills_register && to_.place != Place::reg) ||
        (exchanges && from_.place != Place::reg) ||
        (action == X86Action::pop && to_.place != Place::reg) ||
        (extends && what_.source_size == 0) ||
        (action == X86Action::address && !from_.in_memory()) ||
        (action == X86Action::shift && from_.place != Place::immediate)) {
      in_.fail_naming("unsupported operands for", mnemonic);
    }
    size_ = what_.size != 0 ? what_.size : to_.size != 0 ? to_.size : from_.size;
    if (size_ == 0) {
      const bool by_register = to_.place == Place::reg || from_.place == Place::reg;
      size_ = by_register || uses_stack ? dialect_.word_size : sizeof(std::int32_t);
    }
  }

  void lower() {
    switch (what_.action) {
      case X86Action::move: return move();
      case X86Action::zero_extend:
      case X86Action::sign_extend: return move_extended();
      case X86Action::move_if: return move_if();
      case X86Action::address: return write(to_, from_.value);
      case X86Action::compare: return compare();
      case X86Action::shift: return shift();
      case X86Action::arithmetic: return update(what_.op, value(from_));
      case X86Action::exchange: return exchange();
      case X86Action::exchange_add: return exchange_add();
      case X86Action::compare_exchange: return compare_exchange();
      case X86Action::step: return update(what_.op, constant(1));
      case X86Action::invert: return update(Op::bit_xor, constant(~Word{0}));
      case X86Action::negate: return negate();
      case X86Action::push: return push();
      case X86Action::pop: return pop();
      case X86Action::set_if: return write(to_, flags_.test(what_.condition));
      case X86Action::jump: return jump();
      case X86Action::jump_if: return flags_.branch(what_.condition, in_.label());
      case X86Action::mfence: code_.commit(); return code_.reconcile();
      case X86Action::lfence: return code_.reconcile();
      case X86Action::sfence: return code_.commit(true);
      case X86Action::ret: return code_.jump(0, ThreadBuilder::kEndLabel);
      case X86Action::nop: return nop();
    }
  }

  // Only the low `size` bytes of the result mean anything.
  Operand value(const X86Operand& source, std::uint8_t size) {
    if (source.in_memory()) {
      return {code_.access(Kind::load, size, code_.temporary(), source.value).rd};
    }
    return source.high_byte ? code_.value_of(Op::shift_right, source.value, constant(8))
                            : source.value;
  }
  Operand value(const X86Operand& source) { return value(source, size_); }

  // Writing 4 bytes of a register clears the rest of it; writing fewer keeps the rest.
  bool fills(const X86Operand& target) const { return !target.in_memory() && size_ >= 4; }

  void write(const X86Operand& target, Operand data) {
    if (target.in_memory()) {
      code_.access(Kind::store, size_, 0, target.value, data);
    } else if (fills(target)) {
      code_.compute(Op::add, target.value.reg, data, {}, size_);
    } else {
      const Word position = target.high_byte ? 8 : 0;
      const Word mask = truncate(~Word{0}, size_);
      Operand part = code_.value_of(Op::bit_and, data, constant(mask));
      if (position != 0) part = code_.value_of(Op::shift_left, part, constant(position));
      const Operand rest = code_.value_of(Op::bit_and, target.value, constant(~(mask << position)));
      code_.compute(Op::bit_or, target.value.reg, rest, part);
    }
  }

  // `condition` is 0 or 1.
  Operand select(Operand condition, Operand if_set, Operand if_clear) {
    const Operand difference = code_.value_of(Op::sub, if_set, if_clear);
    return code_.value_of(Op::add, if_clear, code_.value_of(Op::mul, difference, condition));
  }

  // Returns what the destination held.
  Operand atomic(Op op, Operand data, Reg compare = 0) {
    const Reg old = code_.temporary();
    code_.commit();
    Instruction& amo = code_.access(Kind::amo, size_, old, to_.value, data);
    amo.op = op;
    amo.rs3 = compare;
    code_.reconcile();
    return {old};
  }

  void move() {
    if (from_.in_memory() && fills(to_)) {
      code_.access(Kind::load, size_, to_.value.reg, from_.value);
    } else {
      write(to_, value(from_));
    }
  }

  void move_extended() {
    const Operand narrow = value(from_, what_.source_size);
    Instruction& widen = code_.compute(Op::add, code_.temporary(), narrow, {}, what_.source_size);
    widen.sign_extend = what_.action == X86Action::sign_extend;
    write(to_, {widen.rd});
  }

  void move_if() {
    const Operand source = value(from_);
    write(to_, select(flags_.test(what_.condition), source, to_.value));
  }

  void compare() {
    const Operand left = value(to_);
    const Operand right = value(from_);
    flags_.set(what_.op, size_, left, right, code_.value_of(what_.op, left, right, size_));
  }

  void shift() {
    const Word count = from_.value.imm & (size_ == 8 ? 63 : 31);
    if (count == 0) return write(to_, value(to_));
    update(what_.op, constant(count));
  }

  struct Change {
    Operand before;
    Operand after;
  };

  // Computes the destination `op` right, and the flags. Only a locked one is written yet.
  Change modify(Op op, Operand right) {
    Operand before;
    if (!locked_) {
      before = value(to_);
    } else if (op != Op::sub) {
      before = atomic(op, right);
    } else {
      before = atomic(
          Op::add, right.reg == 0 ? constant(0 - right.imm) : code_.value_of(Op::sub, {}, right));
    }
    const Operand after = code_.value_of(op, before, right, size_);
    if (what_.action != X86Action::invert) {
      flags_.set(op, size_, before, right, after, what_.action == X86Action::step);
    }
    return {before, after};
  }

  void update(Op op, Operand right) {
    const Change change = modify(op, right);
    if (!locked_) write(to_, change.after);
  }

  void negate() {
    const Operand before = value(to_);
    const Operand after = code_.value_of(Op::sub, {}, before, size_);
    flags_.set(Op::sub, size_, {}, before, after);
    write(to_, after);
  }

  Reg stack_pointer() {
    return register_in(dialect_, code_, x86_register_name(kX86StackPointer, dialect_.word_size));
  }

  void push() {
    const Operand below{stack_pointer(), Word{0} - size_};
    code_.access(Kind::store, size_, 0, below, value(to_));
    code_.compute(Op::add, below.reg, below, {}, dialect_.word_size);
  }

  void pop() {
    const Reg top = stack_pointer();
    const Operand popped = value({Place::memory, {top}});
    code_.compute(Op::add, top, {top, size_}, {}, dialect_.word_size);
    write(to_, popped);
  }

  void exchange() {
    if (to_.in_memory()) return write(from_, atomic(Op::swap, value(from_)));
    const Operand saved = code_.value_of(Op::add, value(to_), {});
    write(to_, value(from_));
    write(from_, saved);
  }

  // The source may be the register that holds the address, so a store comes first.
  void exchange_add() {
    const Change change = modify(Op::add, value(from_));
    if (to_.in_memory() && !locked_) write(to_, change.after);
    write(from_, change.before);
    if (!to_.in_memory()) write(to_, change.after);
  }

  void compare_exchange() {
    const Operand expected{register_in(dialect_, code_, x86_register_name(0, dialect_.word_size))};
    const Operand desired = value(from_);
    const Operand found = locked_ ? atomic(Op::compare_swap, desired, expected.reg)
                                  : code_.value_of(Op::add, value(to_), {}, size_);
    flags_.set(Op::sub, size_, expected, found, code_.value_of(Op::sub, expected, found, size_));
    const Operand equal = code_.value_of(Op::equal, expected, found, size_);
    if (!locked_) write(to_, select(equal, desired, found));
    // Success leaves all of rax alone, where writing eax would clear its upper half.
    if (size_ == 4 && dialect_.word_size == 8) {
      code_.compute(Op::add, expected.reg, select(equal, expected, found), {});
    } else {
      write({Place::reg, expected}, found);
    }
  }

  // The long forms have an operand, which they do not access.
  void nop() {
    if (in_.peek() != '|' && in_.peek() != ';') operand();
    code_.emit({});
  }

  void jump() {
    const bool indirect = in_.accept('*') || in_.peek() == '%' || in_.peek() == '[' ||
                          dialect_.parse_register(in_.peek_name());
    if (!indirect) return code_.jump(0, in_.label());
    code_.jump_indirect(0, value(operand(), dialect_.word_size));
  }

  const Dialect& dialect_;
  Scanner& in_;
  Variables& variables_;
  ThreadBuilder& code_;
  X86Flags flags_;
  X86Mnemonic what_;
  bool locked_ = false;
  std::uint8_t size_ = 0;
  X86Operand to_;
  X86Operand from_;
};

template <std::uint8_t kWordSize>
std::optional<RegisterName> parse_whole_x86_register(std::string_view name) {
  const auto reg = parse_x86_register(name);
  if (!reg || (kWordSize == 4 && (reg->size == 8 || reg->rank >= 8))) return std::nullopt;
  return x86_register_name(reg->rank, kWordSize);
}

template <const Dialect& kDialect>
void read_x86(std::string_view mnemonic, Scanner& scanner, Variables& variables,
              ThreadBuilder& code) {
  X86Instruction(kDialect, scanner, variables, code).read(mnemonic);
}

}  // namespace

const Dialect kX86{"X86", 4, 0, true, parse_whole_x86_register<4>, read_x86<kX86>};
const Dialect kX86_64{"X86_64", 8, 0, true, parse_whole_x86_register<8>, read_x86<kX86_64>};

}  // namespace i2e::reader
