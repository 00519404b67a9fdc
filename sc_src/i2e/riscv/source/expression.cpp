#include "i2e/riscv/source/expression.h"

#include <fmt/format.h>

#include <array>
#include <charconv>

#include "i2e/base/input_error.h"
#include "i2e/base/text.h"
#include "i2e/base/types.h"

namespace i2e::riscv {
namespace {

using Signed = std::int64_t;

struct Operator {
  std::string_view symbol;
  unsigned rank;
  Word (*apply)(Word left, Word right);
};

// A comparison that holds gives -1.
constexpr Word truth(bool holds) { return holds ? ~Word{0} : 0; }

Word quotient(Word left, Word right) {
  if (right == 0) throw InputError("division by zero");
  return right == ~Word{0} ? -left : static_cast<Word>(Signed(left) / Signed(right));
}

// A symbol comes before any that it starts with.
constexpr auto kOperators = std::to_array<Operator>({
    {"||", 1, [](Word a, Word b) -> Word { return a != 0 || b != 0; }},
    {"&&", 2, [](Word a, Word b) -> Word { return a != 0 && b != 0; }},
    {"<<", 6, [](Word a, Word b) { return b < 64 ? a << b : 0; }},
    {">>", 6, [](Word a, Word b) { return b < 64 ? a >> b : 0; }},
    {"==", 3, [](Word a, Word b) { return truth(a == b); }},
    {"!=", 3, [](Word a, Word b) { return truth(a != b); }},
    {"<=", 3, [](Word a, Word b) { return truth(Signed(a) <= Signed(b)); }},
    {">=", 3, [](Word a, Word b) { return truth(Signed(a) >= Signed(b)); }},
    {"<", 3, [](Word a, Word b) { return truth(Signed(a) < Signed(b)); }},
    {">", 3, [](Word a, Word b) { return truth(Signed(a) > Signed(b)); }},
    {"+", 4, [](Word a, Word b) { return a + b; }},
    {"-", 4, [](Word a, Word b) { return a - b; }},
    {"|", 5, [](Word a, Word b) { return a | b; }},
    {"&", 5, [](Word a, Word b) { return a & b; }},
    {"^", 5, [](Word a, Word b) { return a ^ b; }},
    {"*", 6, [](Word a, Word b) { return a * b; }},
    {"/", 6, quotient},
    {"%", 6, [](Word a, Word b) { return a - quotient(a, b) * b; }},
});

class Evaluator {
 public:
  Evaluator(std::string_view text, const Constants& constants)
      : rest_(trim(text)), constants_(constants) {}

  Word whole() {
    const Word value = above(0);
    if (!rest_.empty()) fail("an operator");
    return value;
  }

 private:
  [[noreturn]] void fail(std::string_view what) const {
    throw InputError(rest_.empty() ? fmt::format("{} is missing", what)
                                   : fmt::format("expected {} at `{:.20}`", what, rest_));
  }

  bool accept(std::string_view symbol) {
    if (!rest_.starts_with(symbol)) return false;
    rest_ = trim(rest_.substr(symbol.size()));
    return true;
  }

  // Operands joined by operators of a higher rank.
  Word above(unsigned rank) {
    Word value = operand();
    for (;;) {
      const auto next = std::ranges::find_if(
          kOperators, [this](const Operator& one) { return rest_.starts_with(one.symbol); });
      if (next == kOperators.end() || next->rank <= rank) return value;
      accept(next->symbol);
      value = next->apply(value, above(next->rank));
    }
  }

  Word operand() {
    constexpr unsigned kMostOperands = 200;
    if (++operands_ > kMostOperands) throw InputError("the expression is too long");
    if (accept("-")) return -operand();
    if (accept("+")) return operand();
    if (accept("~")) return ~operand();
    if (accept("!")) return operand() == 0 ? 1 : 0;
    if (accept("%hi")) return (operand() + 0x800) >> 12 & 0xfffff;
    if (accept("%lo")) return Signed(operand() << 52) >> 52;
    if (accept("(")) {
      const Word value = above(0);
      if (!accept(")")) fail("`)`");
      return value;
    }
    if (accept("'\\n'")) return '\n';
    if (rest_.size() >= 3 && rest_[0] == '\'' && rest_[1] != '\\' && rest_[2] == '\'') {
      const auto character = static_cast<unsigned char>(rest_[1]);
      accept(rest_.substr(0, 3));
      return character;
    }
    const std::string_view word = rest_.substr(0, word_length(rest_));
    if (word.empty()) fail("a number");
    accept(word);
    if (is_digit(word[0])) return number(word);
    const auto found = constants_.find(word);
    if (found == constants_.end()) throw InputError(fmt::format("`{}` is no constant", word));
    return found->second;
  }

  static Word number(std::string_view word) {
    const char mark = word.size() > 1 && word[0] == '0' ? to_lower(word[1]) : ' ';
    const int base = mark == 'x' ? 16 : mark == 'b' ? 2 : is_digit(mark) ? 8 : 10;
    const char* const end = word.data() + word.size();
    Word value = 0;
    const auto read =
        std::from_chars(word.data() + (is_letter(mark) && base != 10 ? 2 : 0), end, value, base);
    if (read.ec != std::errc() || read.ptr != end)
      throw InputError(fmt::format("`{}` is no number of 64 bits", word));
    return value;
  }

  std::string_view rest_;
  const Constants& constants_;
  unsigned operands_ = 0;
};

}  // namespace

std::size_t word_length(std::string_view text) {
  const auto is_outside = [](char c) {
    return !is_letter(c) && !is_digit(c) && c != '_' && c != '.' && c != '$';
  };
  return std::ranges::find_if(text, is_outside) - text.begin();
}

std::int64_t evaluate(std::string_view text, const Constants& constants) {
  return static_cast<Signed>(Evaluator(text, constants).whole());
}

}  // namespace i2e::riscv
