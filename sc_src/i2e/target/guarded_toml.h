#pragma once

// toml++, kept from the malformed text that it does not survive.

#include <algorithm>
#include <stdexcept>

// toml++ 3.3 meets some malformed text, such as "[=", with an assertion.
#define TOML_ASSERT(holds) ((holds) ? void() : i2e::target::refuse_toml())
namespace i2e::target {
[[noreturn]] inline void refuse_toml() { throw std::domain_error("this is not valid TOML"); }
}  // namespace i2e::target
#include <toml++/toml.h>

#include "i2e/base/input_error.h"

namespace i2e::target {

// Where toml++ 3.3 asks whether such a character is a space, its behaviour is undefined.
inline void refuse_stray_unicode(std::string_view text, const std::string& file) {
  std::string_view closing;  // of the string or comment at hand
  bool skips_spaces = false;
  for (std::size_t at = text.starts_with("\xef\xbb\xbf") ? 3 : 0; at < text.size(); ++at) {
    const std::string_view rest = text.substr(at);
    if ((rest[0] & 0x80) != 0 && (closing.empty() || skips_spaces))
      throw InputError(file, 1 + std::ranges::count(text.substr(0, at), '\n'),
                       "a character that is not ASCII may stand only in a string or a comment");
    skips_spaces &= rest[0] <= ' ';
    if (closing.empty()) {
      for (const std::string_view opening : {"#", "'", "\"", "'''", R"(""")"}) {
        if (rest.starts_with(opening)) closing = opening == "#" ? "\n" : opening;
      }
      at += closing.size() == 3 ? 2 : 0;
    } else if (rest[0] == '\\' && closing[0] == '"') {
      skips_spaces = !rest.starts_with("\\\\") && !rest.starts_with("\\\"");
      at += skips_spaces ? 0 : 1;
    } else if (rest.starts_with(closing)) {
      // A long string may end in more quotes than three.
      if (closing.size() == 3) at += std::min(rest.find_first_not_of(closing), rest.size()) - 1;
      closing = {};
    }
  }
}

// Throws InputError.
inline toml::table parse_toml(const std::string& text, const std::string& file) {
  refuse_stray_unicode(text, file);
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    throw InputError(file, error.source().begin.line, error.description());
  } catch (const std::domain_error& error) {
    throw InputError(file, 0, error.what());
  }
}

}  // namespace i2e::target
