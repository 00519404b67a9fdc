#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "i2e/base/text.h"
#include "i2e/base/types.h"

namespace i2e::reader {

// Reads tokens from a decoded litmus file. Between calls it rests on the first character of the
// next token, past any blanks and comments. A place in the file is a pointer into its text.
class Scanner {
 public:
  Scanner(const std::string& text, const std::string& file)
      : text_(text), file_(file), at_(text.data()), token_end_(at_), counted_(at_) {}

  const char* here() const { return at_; }
  std::string_view rest() const { return {at_, text_.data() + text_.size()}; }
  bool at_end() const { return rest().empty(); }
  char peek() const { return *at_; }
  bool at_number() const { return is_digit(at_[*at_ == '-' || *at_ == '+' ? 1 : 0]); }
  // The name that starts here, or "".
  std::string_view peek_name() const;

  // Goes on from `place`, forward or back.
  void move_to(const char* place) {
    at_ = token_end_ = place;
    while (*at_ == ' ') ++at_;
    if (*at_ < ' ' || *at_ == '(' || *at_ == '/' || *at_ == '#') skip_comments();
  }

  bool accept(char symbol) {
    if (*at_ != symbol) return false;
    move_to(at_ + 1);
    return true;
  }
  bool accept(std::string_view symbol) {
    if (!rest().starts_with(symbol)) return false;
    move_to(at_ + symbol.size());
    return true;
  }
  // In upper or lower case.
  bool accept_word(std::string_view word);
  void expect(char symbol) {
    if (!accept(symbol)) fail_expected(std::string{'`', symbol, '`'});
  }
  // `what` says what the name stands for, in case there is none.
  std::string_view name(std::string_view what);
  // A name, or "1b" or "1f" for the nearest "1:" back or forward. `what` is as above.
  std::string_view label(std::string_view what = "a label");
  // "Name:" or "1:". Returns it without the colon, or "".
  std::string_view accept_label_definition();
  // Decimal or hexadecimal, with a sign or without.
  Word number();
  // "1:" or "P1:".
  std::optional<unsigned> accept_thread();

  // From `start` to the end of the last token.
  std::string_view since(const char* start) const { return {start, token_end_}; }
  std::uint32_t line_of(const char* place) const;
  // The end of the comment that opens at `place`, or null if it never closes.
  const char* comment_end(const char* place) const;

  [[noreturn]] void fail(const char* place, std::string_view cause) const;
  // "unknown register `x99`", with the caret under `token`, which is part of the text.
  [[noreturn]] void fail_naming(std::string_view cause, std::string_view token) const;
  [[noreturn]] void fail_expected(std::string_view what) const;
  // The line of `place` and a caret under it, to follow a message.
  std::string excerpt(const char* place) const;

 private:
  void skip_comments();

  std::string_view text_;  // a '\0' follows it
  const std::string& file_;
  const char* at_;
  const char* token_end_;
  mutable const char* counted_;  // line_of goes on from where it last stopped
  mutable std::uint32_t counted_lines_ = 1;
};

// The N of a name such as "x12" whose first letter is `prefix`, in either case.
std::optional<unsigned> numbered(std::string_view name, char prefix);

// A mnemonic or a register name in lower case; "" if it is too long to be either.
class LowerName {
 public:
  explicit LowerName(std::string_view name) : size_(name.size() <= sizeof text_ ? name.size() : 0) {
    for (std::size_t i = 0; i < size_; ++i) text_[i] = to_lower(name[i]);
  }
  std::string_view view() const { return {text_, size_}; }

 private:
  char text_[24]{};
  std::size_t size_;
};

inline bool strip_suffix(std::string_view& name, std::string_view suffix) {
  if (!name.ends_with(suffix)) return false;
  name.remove_suffix(suffix.size());
  return true;
}

// The entry of `table` with that name, or null.
template <class Entry, std::size_t kSize>
const Entry* find_named(const Entry (&table)[kSize], std::string_view name) {
  if (name.empty()) return nullptr;
  for (const Entry& entry : table) {
    if (entry.name[0] == name[0] && entry.name == name) return &entry;
  }
  return nullptr;
}

}  // namespace i2e::reader
