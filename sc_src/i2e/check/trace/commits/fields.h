#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "i2e/base/line_reader.h"
#include "i2e/base/text.h"
#include "i2e/base/types.h"

namespace i2e::commits {

inline constexpr auto kHexDigits = [] {
  std::array<std::uint8_t, 256> values = {};
  values.fill(16);
  for (unsigned digit = 0; digit < 16; ++digit)
    values["0123456789abcdef"[digit]] = values["0123456789ABCDEF"[digit]] = digit;
  return values;
}();
constexpr unsigned hex_digit(char c) { return kHexDigits[static_cast<unsigned char>(c)]; }
constexpr bool is_hex(char c) { return hex_digit(c) < 16; }

// A hexadecimal number as it was printed.
struct Hex {
  std::string_view digits;
  Word value = 0;  // its low 64 bits

  std::vector<std::uint8_t> bytes() const;  // the lowest first
};

// What is left of a line. Each step passes over blanks first, and ignores case. Those that take
// `what` throw InputError if that is not there.
class Fields {
 public:
  Fields(const LineReader& lines, std::string_view text) : rest(text), lines_(&lines) {}

  bool at_end() { return skip_blanks(), rest.empty(); }
  char peek() { return at_end() ? '\0' : to_lower(rest[0]); }
  // A blank in `text` stands for any number of them.
  bool skip(std::string_view text) {
    skip_blanks();
    std::size_t at = 0;
    for (const char c : text) {
      while (c == ' ' && at < rest.size() && is_blank(rest[at])) ++at;
      if (c != ' ' && (at == rest.size() || to_lower(rest[at++]) != c)) return false;
    }
    rest.remove_prefix(at);
    return true;
  }
  bool sees(std::string_view text) const { return Fields(*this).skip(text); }
  void expect(std::string_view text);
  // Past the next `text`, wherever it is; or to the end.
  bool skip_past(std::string_view text);
  bool has(std::string_view text) const { return Fields(*this).skip_past(text); }
  std::string_view word();
  // Up to the next `end`, which is passed over too.
  Fields cut(char end);

  // Any digits that come next.
  std::string_view digits() {
    skip_blanks();
    std::size_t count = 0;
    while (count < rest.size() && is_digit(rest[count])) ++count;
    return take(count);
  }
  Hex hex_digits() {
    skip("0x");
    Word value = 0;
    std::size_t count = 0;
    for (; count < rest.size() && is_hex(rest[count]); ++count)
      value = value << 4 | hex_digit(rest[count]);
    return {take(count), value};
  }

  Word decimal(const char* what, Word most = ~Word{0});
  Hex hex(const char* what, std::size_t most_digits = 16) {
    const std::string_view start = rest;
    const Hex number = hex_digits();
    if (number.digits.empty() || number.digits.size() > most_digits ||
        (!rest.empty() && is_letter(rest[0])))
      rest = start, expected(what);
    return number;
  }

  [[noreturn]] void expected(std::string_view what) const;
  [[noreturn]] void refuse(std::string_view cause) const;
  const LineReader& lines() const { return *lines_; }

  std::string_view rest;

 private:
  void skip_blanks() {
    while (!rest.empty() && is_blank(rest[0])) rest.remove_prefix(1);
  }
  std::string_view take(std::size_t count) {
    const std::string_view taken(rest.data(), count);
    rest.remove_prefix(count);
    return taken;
  }

  const LineReader* lines_;
};

inline constexpr std::size_t kAnyWidth = ~std::size_t{0};

}  // namespace i2e::commits
