#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace i2e {

bool is_utf8(std::string_view bytes);

// Turns text as people save it into UTF-8 with '\n' line ends. It reads UTF-8 and UTF-16, with or
// without a byte-order mark, and takes any byte that is not UTF-8 as Latin-1.
class TextDecoder {
 public:
  // Appends to `text`. The input may be cut anywhere; `last` marks its final piece.
  void decode(std::string_view bytes, bool last, std::string& text);

 private:
  enum class Encoding : std::uint8_t { unknown, bytes, utf16_little, utf16_big };

  // These return how many bytes they used; the rest is the start of a character.
  std::size_t decode_bytes(std::string_view bytes, bool last, std::string& text);
  std::size_t decode_utf16(std::string_view bytes, bool last, std::string& text);
  void put(char32_t code, std::string& text);

  Encoding encoding_ = Encoding::unknown;
  bool after_return_ = false;
  std::string pending_;
};

}  // namespace i2e
