#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "i2e/base/text_decoder.h"

namespace i2e {

inline constexpr std::size_t kMaxLineBytes = std::size_t{1} << 20;

// Reads decoded lines from a file or a pipe, in memory that does not grow with the input, and
// never waits for more than the line that it returns. Throws InputError.
class LineReader {
 public:
  // Of a named pipe. A simulator may start long after its checker, but no batch should hang on a
  // stray pipe.
  enum class Writer : std::uint8_t { may_come_later, must_be_there };

  // "-" is standard input.
  explicit LineReader(const std::string& path, Writer writer = Writer::may_come_later);
  // Leaves `descriptor` open. `name` is for messages.
  LineReader(int descriptor, std::string name);
  LineReader(const LineReader&) = delete;
  LineReader& operator=(const LineReader&) = delete;
  ~LineReader();

  // Sets `line`, without its end, until the next call. The byte after it is '\n' or '\0', so a
  // parser needs no bounds check. Returns false at the end of the input, which a line over the
  // limit is too: it may never end.
  bool next(std::string_view& line) {
    const std::size_t end = std::string_view(text_).find('\n', at_);
    if (end == std::string_view::npos) return next_after_reading(line);
    line = {text_.data() + at_, end - at_};
    at_ = end + 1;
    ++line_number_;
    return true;
  }

  // Has the next call return the line that the last one did.
  void put_back(std::string_view line) {
    at_ = line.data() - text_.data();
    --line_number_;
  }

  // All that is left of the input, refused if longer than `max_bytes`.
  std::string rest(std::size_t max_bytes);

  // From now on, input that stays silent this long is an InputError.
  void give_up_after(int milliseconds) { patience_ = milliseconds; }

  // No line is left.
  bool ended() const { return ended_ && at_ >= text_.size(); }
  const std::string& name() const { return name_; }
  // Of the line last returned, from 1.
  std::uint64_t line_number() const { return line_number_; }
  // Whether the line last returned had no line end, as when its writer was killed.
  bool unterminated() const { return unterminated_; }
  // Throws InputError for the line last returned.
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  bool next_after_reading(std::string_view& line);
  void read_more();

  std::string name_;
  int descriptor_;
  bool owns_descriptor_ = false;
  bool needs_writer_ = false;
  int patience_ = -1;
  bool ended_ = false;
  bool unterminated_ = false;
  TextDecoder decoder_;
  std::string text_;
  std::size_t at_ = 0;
  std::uint64_t line_number_ = 0;
};

}  // namespace i2e
