#include "i2e/regression/report/markup.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "i2e/base/case_result.h"

namespace i2e::report {
namespace {

constexpr std::size_t kLongestHeading = 240;

std::string valid_utf8(std::string_view text) {
  if (std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; })) return std::string(text);
  return nlohmann::json::parse(json_string(text));
}

// The length of the C1 control, U+FFFE or U+FFFF that `text` starts with, or 0.
std::size_t forbidden_length(std::string_view text) {
  if (text[0] == '\xc2' && static_cast<unsigned char>(text[1]) < 0xa0) return 2;
  return text.starts_with("\xef\xbf\xbe") || text.starts_with("\xef\xbf\xbf") ? 3 : 0;
}

}  // namespace

std::string printable(std::string_view text) {
  const std::string valid = valid_utf8(text);
  std::string shown;
  for (std::string_view rest = valid; !rest.empty();) {
    const unsigned char c = rest[0];
    const std::size_t forbidden = c < 0x80 ? 0 : forbidden_length(rest);
    if (forbidden != 0) {
      shown += "\ufffd";
    } else if (c == 0x7f) {
      shown += "\u2421";
    } else if (c < ' ' && c != '\n' && c != '\t') {
      shown += {'\xe2', '\x90', static_cast<char>(0x80 + c)};  // U+2400 and on
    } else {
      shown += rest[0];
    }
    rest.remove_prefix(std::max<std::size_t>(forbidden, 1));
  }
  return shown;
}

std::string escaped(std::string_view text) {
  std::string markup;
  for (const char c : printable(text)) {
    switch (c) {
      case '&': markup += "&amp;"; break;
      case '<': markup += "&lt;"; break;
      case '>': markup += "&gt;"; break;
      case '"': markup += "&quot;"; break;
      default: markup += c;
    }
  }
  return markup;
}

std::string clipped(std::string_view text, std::size_t most_bytes) {
  if (text.size() <= most_bytes) return std::string(text);
  while (most_bytes > 0 && (text[most_bytes] & 0xc0) == 0x80) --most_bytes;
  return std::string(text.substr(0, most_bytes)) + " [cut short]";
}

std::string first_line(std::string_view text) {
  return clipped(text.substr(0, text.find('\n')), kLongestHeading);
}

std::string grouped(std::uint64_t number) {
  std::string digits = std::to_string(number);
  for (auto at = std::ssize(digits) - 3; at > 0; at -= 3) digits.insert(at, ",");
  return digits;
}

std::string counted(std::uint64_t number, std::string_view noun) {
  return grouped(number) + " " + std::string(noun) + (number == 1 ? "" : "s");
}

}  // namespace i2e::report
