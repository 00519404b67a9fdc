#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace i2e::report {

// `text` as UTF-8 that a terminal, HTML and XML all take as text. A control character other than a
// tab or a newline becomes its visible symbol, and whatever else they forbid becomes U+FFFD.
std::string printable(std::string_view text);

// `text` as the content of an element or of a quoted attribute, in HTML or XML.
std::string escaped(std::string_view text);

// The start of `text`, marked if that is not all of it.
std::string clipped(std::string_view text, std::size_t most_bytes);
std::string first_line(std::string_view text);

// As "12,345", and as "12,345 seeds".
std::string grouped(std::uint64_t number);
std::string counted(std::uint64_t number, std::string_view noun);

}  // namespace i2e::report
