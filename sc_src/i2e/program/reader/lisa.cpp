#include <utility>

#include "i2e/program/reader/dialect.h"

namespace i2e::reader {
namespace {

constexpr std::uint8_t kLisaWord = 8;

struct LisaOperation {
  std::string_view name;
  Op op;
};

constexpr LisaOperation kLisaOperations[] = {
    {"add", Op::add},  {"and", Op::bit_and},  {"xor", Op::bit_xor},  {"or", Op::bit_or},
    {"eq", Op::equal}, {"ne", Op::not_equal}, {"neq", Op::not_equal}};

struct AccessAnnotation {
  std::string_view name;
  Ordering ordering;
};

constexpr AccessAnnotation kAccessAnnotations[] = {{"plain"},
                                                   {"once"},
                                                   {"noreturn"},
                                                   {"acquire", {.acquire = true}},
                                                   {"release", {.release = true}},
                                                   {"mb", {.acquire = true, .release = true}}};

struct KernelFence {
  std::string_view name;
  bool after_writes;
  bool before_reads;
};

// As Linux builds them on RISC-V, but for rb_dep, which is what `wmm` needs of a dependent load.
constexpr KernelFence kKernelFences[] = {{"mb", true, true},
                                         {"rmb", false, true},
                                         {"wmb", true, false},
                                         {"before-atomic", true, true},
                                         {"after-atomic", true, true},
                                         {"after-spinlock", true, true},
                                         {"after-unlock-lock", true, true},
                                         {"rb_dep", false, true},
                                         {"barrier", false, false}};

std::optional<RegisterName> parse_lisa_register(std::string_view name) {
  const auto number = numbered(name, 'r');
  if (!number) return std::nullopt;
  return RegisterName{'r' + std::to_string(*number), *number};
}

class LisaInstruction {
 public:
  LisaInstruction(Scanner& scanner, Variables& variables, ThreadBuilder& code)
      : in_(scanner), variables_(variables), code_(code) {}

  void read(std::string_view mnemonic) {
    const auto is = [&](std::string_view name) { return equal_ignoring_case(mnemonic, name); };
    if (is("r")) {
      const Ordering ordering = read_ordering();
      const Reg rd = reg();
      code_.ordered(make_access(Kind::load, kLisaWord, rd, address()), ordering);
    } else if (is("w")) {
      const Ordering ordering = read_ordering();
      const Operand to = address();
      code_.ordered(make_access(Kind::store, kLisaWord, 0, to, value()), ordering);
    } else if (is("f")) {
      read_fence(mnemonic);
    } else if (is("mov")) {
      const Reg rd = reg();
      const Expression source = expression();
      code_.compute(source.op, rd, source.left, source.right);
    } else if (is("b")) {
      read_branch();
    } else if (is("rmw")) {
      read_rmw();
    } else {
      in_.fail_naming("unknown LISA instruction", mnemonic);
    }
  }

 private:
  struct Expression {
    Op op = Op::add;
    Operand left;
    Operand right;
  };

  Reg reg() { return read_register(kLisa, in_, code_); }
  bool at_register() const { return in_.peek() == '%' || numbered(in_.peek_name(), 'r'); }

  Operand value() {
    if (at_register()) return {reg()};
    if (in_.at_number()) return constant(in_.number());
    return constant(variables_[in_.name("a register, a number or a location")].address);
  }

  Operand address() {
    const Operand base = value();
    if (!in_.accept('+')) return base;
    const Operand offset = value();
    if (base.reg != 0 && offset.reg != 0) return code_.value_of(Op::add, base, offset);
    return {base.reg != 0 ? base.reg : offset.reg, base.imm + offset.imm};
  }

  Expression expression() {
    if (!in_.accept('(')) return {.left = value()};
    const std::string_view name = in_.name("an operation");
    const LisaOperation* operation = find_named(kLisaOperations, LowerName(name).view());
    if (operation == nullptr) in_.fail_naming("unknown operation", name);
    const Expression result{operation->op, value(), value()};
    in_.expect(')');
    return result;
  }

  // `apply` takes each in lower case, and returns whether it knows it.
  template <class Apply>
  void read_annotations(Apply apply) {
    if (!in_.accept('[') || in_.accept(']')) return;
    do {
      const std::string_view name = in_.name("an annotation");
      if (!apply(LowerName(name).view())) code_.note_unknown_annotation(name);
    } while (in_.accept(','));
    in_.expect(']');
  }

  Ordering read_ordering() {
    Ordering ordering;
    read_annotations([&](std::string_view name) {
      const AccessAnnotation* known = find_named(kAccessAnnotations, name);
      if (known == nullptr) return false;
      ordering.acquire |= known->ordering.acquire;
      ordering.release |= known->ordering.release;
      return true;
    });
    return ordering;
  }

  void read_fence(std::string_view mnemonic) {
    if (in_.peek() != '[') in_.fail_expected("`[`");
    bool is_bare = true;
    read_annotations([&](std::string_view name) {
      is_bare = false;
      if (name == "commit") {
        code_.commit();
      } else if (name == "reconcile") {
        code_.reconcile();
      } else if (const KernelFence* fence = find_named(kKernelFences, name)) {
        code_.fence(fence->after_writes, fence->before_reads);
      } else {
        return false;
      }
      return true;
    });
    if (is_bare) code_.note_unknown_annotation(in_.since(mnemonic.data()));
  }

  void read_branch() {
    read_annotations([](std::string_view) { return false; });
    if (!at_register()) return code_.jump(0, in_.label());
    const Reg condition = reg();
    code_.branch(Op::not_equal, {condition}, {}, in_.label());
  }

  // In the expression, the destination register stands for the value read.
  void read_rmw() {
    const Ordering ordering = read_ordering();
    const Reg rd = reg();
    const char* place = in_.here();
    auto [op, old, operand] = expression();
    if (operand.reg == rd) std::swap(old, operand);
    if (old.reg != rd) {
      const bool is_plain = op == Op::add && operand.reg == 0 && operand.imm == 0;
      operand = is_plain ? old : code_.value_of(op, old, operand);
      op = Op::swap;
    } else if (operand.reg == rd || op > Op::compare_swap) {
      in_.fail(place, "rmw can apply add, and, or and xor to the value read and one other operand");
    }
    Instruction amo = make_access(Kind::amo, kLisaWord, rd, address(), operand);
    amo.op = op;
    code_.ordered(amo, ordering);
  }

  Scanner& in_;
  Variables& variables_;
  ThreadBuilder& code_;
};

void read_lisa(std::string_view mnemonic, Scanner& scanner, Variables& variables,
               ThreadBuilder& code) {
  LisaInstruction(scanner, variables, code).read(mnemonic);
}

}  // namespace

const Dialect kLisa{"LISA", kLisaWord, 0, false, parse_lisa_register, read_lisa};

}  // namespace i2e::reader
