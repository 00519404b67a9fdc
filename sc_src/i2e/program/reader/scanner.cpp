#include "i2e/program/reader/scanner.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "i2e/base/input_error.h"

namespace i2e::reader {
namespace {

constexpr std::ptrdiff_t kMaxQuotedBytes = 100;

constexpr auto kInName = [] {
  std::array<bool, 256> table{};
  for (char c = '.'; c <= 'z'; ++c) table[c] = is_letter(c) || is_digit(c) || c == '_' || c == '.';
  return table;
}();

bool in_name(char c) { return kInName[static_cast<std::uint8_t>(c)]; }
bool continues_character(char c) { return (c & 0xc0) == 0x80; }

std::string_view leading_digits(const char* start) {
  const char* end = start;
  while (is_digit(*end)) ++end;
  return {start, end};
}

}  // namespace

std::string_view Scanner::peek_name() const {
  if (is_digit(*at_)) return rest().substr(0, 0);
  const char* end = at_;
  while (in_name(*end) || (*end == '-' && end != at_ && is_letter(end[1]))) ++end;
  return {at_, end};
}

void Scanner::skip_comments() {
  while (true) {
    while (is_blank(*at_)) ++at_;
    if ((*at_ == '(' || *at_ == '/') && at_[1] == '*') {
      const char* end = comment_end(at_);
      if (end == nullptr) fail(at_, "this comment is never closed");
      at_ = end;
    } else if (*at_ == '#' || (*at_ == '/' && at_[1] == '/')) {
      at_ += std::min(rest().find('\n'), rest().size());
    } else {
      return;
    }
  }
}

const char* Scanner::comment_end(const char* place) const {
  const char closer = *place == '(' ? ')' : '/';
  std::size_t depth = 1;
  for (const char* at = place + 2; at < text_.data() + text_.size(); ++at) {
    if (*at == '*' && at[1] == closer) {
      if (--depth == 0) return at + 2;
      ++at;
    } else if (closer == ')' && *at == '(' && at[1] == '*') {
      ++depth;
      ++at;
    }
  }
  return nullptr;
}

bool Scanner::accept_word(std::string_view word) {
  if (to_lower(*at_) != word[0] || !equal_ignoring_case(peek_name(), word)) return false;
  move_to(at_ + word.size());
  return true;
}

std::string_view Scanner::name(std::string_view what) {
  const std::string_view found = peek_name();
  if (found.empty()) fail_expected(what);
  move_to(at_ + found.size());
  return found;
}

std::string_view Scanner::label(std::string_view what) {
  const std::string_view digits = leading_digits(at_);
  if (digits.empty()) return name(what);
  const char* direction = at_ + digits.size();
  if ((*direction != 'b' && *direction != 'f') || in_name(direction[1])) {
    fail_expected(fmt::format("{}, as `Loop`, `1b` or `1f`", what));
  }
  move_to(direction + 1);
  return since(digits.data());
}

std::string_view Scanner::accept_label_definition() {
  const std::string_view word = is_digit(*at_) ? leading_digits(at_) : peek_name();
  if (word.empty()) return word;
  move_to(at_ + word.size());
  if (accept(':')) return word;
  move_to(word.data());
  return {};
}

Word Scanner::number() {
  if (!at_number()) fail_expected("a number");
  const bool negative = *at_ == '-';
  const char* digits = is_digit(*at_) ? at_ : at_ + 1;
  const char* end = digits;
  while (in_name(*end)) ++end;
  const bool hexadecimal = digits[0] == '0' && to_lower(digits[1]) == 'x';
  Word value = 0;
  const auto read = hexadecimal ? std::from_chars(digits + 2, end, value, 16)
                                : std::from_chars(digits, end, value);
  if (read.ec == std::errc::result_out_of_range || (negative && value > Word{1} << 63)) {
    fail_naming("64 bits cannot hold", {at_, end});
  }
  if (read.ec != std::errc{} || read.ptr != end) fail_naming("malformed number", {at_, end});
  move_to(end);
  return negative ? 0 - value : value;
}

std::optional<unsigned> Scanner::accept_thread() {
  const char* digits = to_lower(*at_) == 'p' ? at_ + 1 : at_;
  unsigned thread = 0;
  auto [end, error] = std::from_chars(digits, text_.data() + text_.size(), thread);
  while (is_blank(*end)) ++end;
  if (error != std::errc{} || *end != ':') return std::nullopt;
  move_to(end + 1);
  return thread;
}

std::uint32_t Scanner::line_of(const char* place) const {
  if (place < counted_) {
    counted_ = text_.data();
    counted_lines_ = 1;
  }
  const std::string_view span(counted_, place);
  for (std::size_t at = 0; (at = span.find('\n', at)) != std::string_view::npos; ++at) {
    ++counted_lines_;
  }
  counted_ = place;
  return counted_lines_;
}

std::string Scanner::excerpt(const char* place) const {
  const char* const limit = text_.data() + text_.size();
  const auto is_near = [&](const char* at) {
    return std::abs(at - place) < kMaxQuotedBytes || continues_character(*at);
  };
  const char* begin = place;
  const char* end = place;
  while (begin != text_.data() && begin[-1] != '\n' && is_near(begin)) --begin;
  while (end != limit && *end != '\n' && is_near(end)) ++end;
  std::string line(begin, end);
  std::ranges::replace_if(line, [](char c) { return (c & 0xe0) == 0 || c == 0x7f; }, ' ');
  const auto column = place - begin - std::count_if(begin, place, continues_character);
  return fmt::format("\n  {}\n  {}^", line, std::string(column, ' '));
}

void Scanner::fail(const char* place, std::string_view cause) const {
  // Trouble at the end of the file is shown after the last thing in it.
  if (place == text_.data() + text_.size()) {
    while (place != text_.data() && is_blank(place[-1])) --place;
  }
  throw InputError(file_, line_of(place), std::string(cause) + excerpt(place));
}

void Scanner::fail_naming(std::string_view cause, std::string_view token) const {
  fail(token.data(),
       fmt::format("{} `{}`", cause, token.substr(0, token.find('\n')).substr(0, kMaxQuotedBytes)));
}

void Scanner::fail_expected(std::string_view what) const {
  if (at_end()) fail(at_, fmt::format("expected {}, but the file ends", what));
  if ((*at_ & 0xe0) == 0) fail(at_, fmt::format("expected {}, not a control character", what));
  const char* end = at_ + 1;
  while (in_name(*at_) ? in_name(*end) : continues_character(*end)) ++end;
  fail_naming(fmt::format("expected {}, not", what), {at_, end});
}

std::optional<unsigned> numbered(std::string_view name, char prefix) {
  if (name.size() < 2 || to_lower(name[0]) != prefix) return std::nullopt;
  unsigned number = 0;
  const auto [end, error] = std::from_chars(&name[1], name.data() + name.size(), number);
  if (error != std::errc{} || end != name.data() + name.size()) return std::nullopt;
  return number;
}

}  // namespace i2e::reader
