#include "i2e/base/text_decoder.h"

#include <algorithm>
#include <array>
#include <cstring>

namespace i2e {
namespace {

constexpr char32_t kByteOrderMark = 0xfeff;
constexpr char32_t kNoBreakSpace = 0xa0;
constexpr char32_t kReplacement = 0xfffd;

// How many leading bytes are ASCII other than '\r', and so decode to themselves.
std::size_t plain_length(std::string_view bytes) {
  constexpr std::uint64_t kOnes = 0x0101010101010101;
  std::size_t n = 0;
  for (std::uint64_t word = 0; n + sizeof word <= bytes.size(); n += sizeof word) {
    std::memcpy(&word, &bytes[n], sizeof word);
    if (((word | ((word ^ (kOnes * '\r')) - kOnes)) & (kOnes * 0x80)) != 0) break;
  }
  while (n < bytes.size() && static_cast<std::uint8_t>(bytes[n]) < 0x80 && bytes[n] != '\r') ++n;
  return n;
}

// The bytes in a UTF-8 character that starts with `lead`.
std::size_t utf8_length(std::uint8_t lead) {
  if (lead < 0xc2 || lead > 0xf4) return 1;
  return lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

}  // namespace

bool is_utf8(std::string_view bytes) {
  constexpr std::array<char32_t, 5> kLeast = {0, 0, 0x80, 0x800, 0x10000};  // by length
  for (std::size_t at = 0; at < bytes.size();) {
    const auto lead = static_cast<std::uint8_t>(bytes[at++]);
    if (lead < 0x80) continue;
    const std::size_t length = utf8_length(lead);
    char32_t code = lead & (0x7f >> length);
    for (std::size_t taken = 1; taken < length; ++taken) {
      if (at == bytes.size() || (bytes[at] & 0xc0) != 0x80) return false;
      code = code << 6 | (bytes[at++] & 0x3f);
    }
    const bool is_surrogate = code >= 0xd800 && code <= 0xdfff;
    if (length == 1 || code < kLeast[length] || code > 0x10ffff || is_surrogate) return false;
  }
  return true;
}

void TextDecoder::decode(std::string_view bytes, bool last, std::string& text) {
  if (!pending_.empty()) bytes = pending_.append(bytes);
  if (encoding_ == Encoding::unknown && (bytes.size() >= 2 || last)) {
    const bool has_pair = bytes.size() >= 2 && (bytes[0] != 0 || bytes[1] != 0);
    encoding_ = Encoding::bytes;
    if (has_pair && (bytes.starts_with("\xff\xfe") || bytes[1] == 0)) {
      encoding_ = Encoding::utf16_little;
    } else if (has_pair && (bytes.starts_with("\xfe\xff") || bytes[0] == 0)) {
      encoding_ = Encoding::utf16_big;
    }
  }
  std::size_t used = 0;
  if (encoding_ == Encoding::bytes) {
    used = decode_bytes(bytes, last, text);
  } else if (encoding_ != Encoding::unknown) {
    used = decode_utf16(bytes, last, text);
  }
  pending_ = std::string(bytes.substr(used));
}

std::size_t TextDecoder::decode_bytes(std::string_view bytes, bool last, std::string& text) {
  std::size_t at = 0;
  while (at < bytes.size()) {
    const std::size_t plain = after_return_ ? 0 : plain_length(bytes.substr(at));
    text.append(bytes.substr(at, plain));
    at += plain;
    if (at == bytes.size()) break;

    const auto lead = static_cast<std::uint8_t>(bytes[at]);
    const std::size_t length = utf8_length(lead);
    const std::string_view tail = bytes.substr(at + 1, length - 1);
    const bool continues = std::ranges::all_of(tail, [](char c) { return (c & 0xc0) == 0x80; });
    const bool whole = tail.size() == length - 1;
    if (continues && !whole && !last) break;
    if (length == 1 || !continues || !whole) {
      put(lead, text);
      ++at;
      continue;
    }
    char32_t code = lead & (0x7f >> length);
    for (const char c : tail) code = code << 6 | (c & 0x3f);
    put(code, text);
    at += length;
  }
  return at;
}

std::size_t TextDecoder::decode_utf16(std::string_view bytes, bool last, std::string& text) {
  const std::size_t high = encoding_ == Encoding::utf16_little ? 1 : 0;
  const auto unit = [&](std::size_t at) -> char32_t {
    return static_cast<std::uint8_t>(bytes[at + high]) << 8 |
           static_cast<std::uint8_t>(bytes[at + 1 - high]);
  };
  std::size_t at = 0;
  for (; at + 2 <= bytes.size(); at += 2) {
    char32_t code = unit(at);
    if ((code & 0xfc00) == 0xd800) {
      const bool whole = at + 4 <= bytes.size();
      if (!whole && !last) break;
      if (whole && (unit(at + 2) & 0xfc00) == 0xdc00) {
        at += 2;
        code = 0x10000 + ((code & 0x3ff) << 10 | (unit(at) & 0x3ff));
      }
    }
    put(code, text);
  }
  if (!last || at == bytes.size()) return at;
  put(kReplacement, text);  // so that a file cut inside a character does not look whole
  return bytes.size();
}

void TextDecoder::put(char32_t code, std::string& text) {
  const bool ends_crlf = after_return_ && code == '\n';
  after_return_ = code == '\r';
  if (ends_crlf || code == kByteOrderMark) return;
  if (code == '\r') code = '\n';
  if (code == kNoBreakSpace) code = ' ';
  if ((code >= 0xd800 && code <= 0xdfff) || code > 0x10ffff) code = kReplacement;
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  int rest = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(0xff80 >> rest | code >> 6 * rest);
  while (rest-- > 0) text += static_cast<char>(0x80 | (code >> 6 * rest & 0x3f));
}

}  // namespace i2e
