#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "i2e/base/text_decoder.h"

namespace i2e {

inline constexpr std::size_t kMaxLineBytes = std::size_t{1} << 20;

// Of a compressed file. It throws std::runtime_error for damaged data.
class Unpacker {
 public:
  virtual ~Unpacker() = default;
  // Takes what it can from `packed`, and returns how much of `out` it filled.
  virtual std::size_t unpack(std::string_view& packed, std::span<char> out) = 0;

  bool is_whole = false;  // the data may end here
};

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

  // The same for more lines. Call it for each line of a search: it keeps up to a few thousand,
  // until either of the others.
  void keep(std::string_view line) {
    constexpr std::uint64_t kMostKept = 4096;
    if (mark_ != std::string::npos && line_number_ < marked_line_ + kMostKept &&
        at_ - mark_ < 16 * kMaxLineBytes)
      return;
    mark_ = line.data() - text_.data();
    marked_line_ = line_number_;
  }
  void put_back_kept() {
    at_ = mark_, line_number_ = marked_line_ - 1, unterminated_ = false, drop_kept();
  }
  void drop_kept() { mark_ = std::string::npos; }

  // It is asked once, with the first bytes, and gives null for plain text.
  using UnpackerFor = std::unique_ptr<Unpacker> (*)(std::string_view start);
  void unpack_with(UnpackerFor choose) { unpacker_for_ = choose; }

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
  std::size_t read_chunk(std::span<char> chunk);
  std::size_t unpack_chunk(std::span<char> chunk);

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
  std::size_t mark_ = std::string::npos;
  std::uint64_t marked_line_ = 0;
  UnpackerFor unpacker_for_ = nullptr;
  std::unique_ptr<Unpacker> unpacker_;
  std::string packed_;
  std::string_view packed_left_;
};

}  // namespace i2e
