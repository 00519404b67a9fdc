#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

namespace i2e::riscv {

using Constants = std::map<std::string, std::int64_t, std::less<>>;

// The length of the name or the number that `text` starts with.
std::size_t word_length(std::string_view text);

// With the operators of GNU as, and its precedence. Throws InputError, which names no place.
std::int64_t evaluate(std::string_view text, const Constants& constants);

}  // namespace i2e::riscv
