#include "i2e/program/reader/x86_operand.h"

#include <algorithm>

namespace i2e::reader {
namespace {

// In the order in which herd7 prints them. r8 to r15 follow.
constexpr std::string_view kX86Bases[] = {"ax", "bx", "cx", "dx", "si", "di", "bp", "sp"};
constexpr unsigned kWithHighByte = 4;

struct SizeKeyword {
  std::string_view name;
  std::uint8_t size;
};

constexpr SizeKeyword kSizeKeywords[] = {{"byte", 1}, {"word", 2}, {"dword", 4}, {"qword", 8}};

std::optional<X86Register> parse_numbered_register(std::string_view name) {
  const std::uint8_t size = strip_suffix(name, "d")                              ? 4
                            : strip_suffix(name, "w")                            ? 2
                            : strip_suffix(name, "b") || strip_suffix(name, "l") ? 1
                                                                                 : 8;
  const unsigned number = numbered(name, 'r').value_or(0);
  if (number < 8 || number > 15) return std::nullopt;
  return X86Register{number, size};
}

class X86OperandReader {
 public:
  X86OperandReader(const Dialect& dialect, Scanner& in, Variables& variables, ThreadBuilder& code)
      : dialect_(dialect), in_(in), variables_(variables), code_(code) {}

  X86Operand read() {
    using enum X86Operand::Place;
    if (in_.accept('$')) return {immediate, constant(displacement())};
    if (at_register()) return read_register_operand();
    const std::uint8_t size = accept_size();
    if (in_.peek() == '[') return {memory, bracketed_address(), size};
    if (in_.peek() == '(') return {memory, parenthesized_address(0), size};
    const bool is_number = in_.at_number();
    const Word value = displacement();
    if (in_.peek() == '(') return {memory, parenthesized_address(value), size};
    return {is_number ? immediate : memory, constant(value), size};
  }

 private:
  bool at_register() const { return in_.peek() == '%' || dialect_.parse_register(in_.peek_name()); }

  X86Operand read_register_operand() {
    const char* start = in_.here();
    const bool percent = in_.accept('%');
    const auto part = parse_x86_register(in_.peek_name());
    in_.move_to(start);
    const Reg reg = read_register(dialect_, in_, code_);
    if (!part || (percent && &dialect_ == &kX86)) return {X86Operand::Place::reg, {reg}};
    return {X86Operand::Place::reg, {reg}, part->size, part->high_byte};
  }

  // "dword ptr"
  std::uint8_t accept_size() {
    const SizeKeyword* keyword = find_named(kSizeKeywords, LowerName(in_.peek_name()).view());
    if (keyword == nullptr) return 0;
    in_.name("a size");
    in_.accept_word("ptr");
    return keyword->size;
  }

  Word symbol_or_number() {
    return in_.at_number() ? in_.number() : variables_[in_.name("an operand")].address;
  }

  // "x", "8" or "x+8"
  Word displacement() {
    Word value = symbol_or_number();
    while (in_.accept('+') || in_.peek() == '-') value += symbol_or_number();
    return value;
  }

  Operand scaled_register(char before_scale) {
    const Operand index{read_register(dialect_, in_, code_)};
    if (!in_.accept(before_scale)) return index;
    return code_.value_of(Op::mul, index, constant(in_.number()));
  }

  Operand sum(Operand a, Operand b) {
    if (a.reg != 0 && b.reg != 0) return code_.value_of(Op::add, a, b, dialect_.word_size);
    return {a.reg != 0 ? a.reg : b.reg, a.imm + b.imm};
  }

  // "[x+EAX*4-8]"
  Operand bracketed_address() {
    in_.expect('[');
    Operand address;
    do {
      if (in_.accept('-')) {
        address.imm -= in_.number();
      } else {
        address = sum(address, at_register() ? scaled_register('*') : constant(symbol_or_number()));
      }
    } while (in_.accept('+') || in_.peek() == '-');
    in_.expect(']');
    return address;
  }

  // "(x)", "(%rip)" or "(%rax,%rbx,4)"
  Operand parenthesized_address(Word offset) {
    in_.expect('(');
    Operand address = constant(offset);
    if (!in_.accept("%rip") && !in_.accept("%RIP") && in_.peek() != ',') {
      address = sum(address, at_register() ? Operand{read_register(dialect_, in_, code_)}
                                           : constant(displacement()));
    }
    if (in_.accept(',')) address = sum(address, scaled_register(','));
    in_.expect(')');
    return address;
  }

  const Dialect& dialect_;
  Scanner& in_;
  Variables& variables_;
  ThreadBuilder& code_;
};

}  // namespace

std::optional<X86Register> parse_x86_register(std::string_view name) {
  if (name.size() < 2 || name.size() > 4) return std::nullopt;
  const LowerName lower(name);
  name = lower.view();
  if (is_digit(name[1])) return parse_numbered_register(name);
  for (unsigned rank = 0; rank < std::size(kX86Bases); ++rank) {
    const std::string_view base = kX86Bases[rank];
    if (name == base) return X86Register{rank, 2};
    if (name.substr(1) == base && (name[0] == 'r' || name[0] == 'e')) {
      return X86Register{rank, static_cast<std::uint8_t>(name[0] == 'r' ? 8 : 4)};
    }
    const std::string_view stem = base.substr(0, rank < kWithHighByte ? 1 : 2);
    const bool is_high = name.back() == 'h' && rank < kWithHighByte;
    if ((is_high || name.back() == 'l') && name.substr(0, name.size() - 1) == stem) {
      return X86Register{rank, 1, is_high};
    }
  }
  return std::nullopt;
}

RegisterName x86_register_name(unsigned rank, std::uint8_t word_size) {
  if (rank >= std::size(kX86Bases)) return {'r' + std::to_string(rank), rank};
  const std::string_view base = kX86Bases[rank];
  if (word_size == 8) return {{'r', base[0], base[1]}, rank};
  const auto upper = [](char c) { return static_cast<char>(c - 'a' + 'A'); };
  return {{'E', upper(base[0]), upper(base[1])}, rank};
}

X86Operand read_x86_operand(const Dialect& dialect, Scanner& in, Variables& variables,
                            ThreadBuilder& code) {
  return X86OperandReader(dialect, in, variables, code).read();
}

}  // namespace i2e::reader
