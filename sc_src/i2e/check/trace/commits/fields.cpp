#include "i2e/check/trace/commits/fields.h"

#include <fmt/format.h>

#include <algorithm>

namespace i2e::commits {

std::vector<std::uint8_t> Hex::bytes() const {
  std::vector<std::uint8_t> bytes((digits.size() + 1) / 2);
  for (std::size_t n = 0; n < digits.size(); ++n)
    bytes[n / 2] |= hex_digit(digits[digits.size() - 1 - n]) << n % 2 * 4;
  return bytes;
}

void Fields::expect(std::string_view text) {
  if (!skip(text)) expected(fmt::format("`{}`", text));
}

bool Fields::skip_past(std::string_view text) {
  for (; !rest.empty(); rest.remove_prefix(1)) {
    if (to_lower(rest[0]) == text[0] && skip(text)) return true;
  }
  return false;
}

std::string_view Fields::word() {
  skip_blanks();
  std::size_t count = 0;
  while (count < rest.size() && !is_blank(rest[count])) ++count;
  return take(count);
}

Fields Fields::cut(char end) {
  const Fields piece(*lines_, take(std::min(rest.find(end), rest.size())));
  if (!rest.empty()) rest.remove_prefix(1);
  return piece;
}

Word Fields::decimal(const char* what, Word most) {
  const std::string_view start = rest;
  const std::string_view number = digits();
  Word value = 0;
  for (const char c : number) value = 10 * value + (c - '0');
  if (!number.empty() && number.size() < 20 && value <= most) return value;
  rest = start;
  expected(most == ~Word{0} ? what : fmt::format("{} up to {}", what, most));
}

void Fields::expected(std::string_view what) const {
  std::string shown(Fields(*this).word().substr(0, 40));
  if (shown.empty()) refuse(fmt::format("the line ends where it needs {}", what));
  std::ranges::replace_if(shown, [](char c) { return c < ' ' || c > '~'; }, '?');
  refuse(fmt::format("expected {}, not '{}'", what, shown));
}

void Fields::refuse(std::string_view cause) const {
  lines_->fail(
      fmt::format("{}{}", cause,
                  lines_->unterminated() ? " (this last line has no end: was it cut off?)" : ""));
}

}  // namespace i2e::commits
