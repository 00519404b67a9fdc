#pragma once

#include <string>
#include <vector>

namespace i2e::bus {

// The words and the numbers of a pin's name, in lower case: "io_memAw_bits[1]" is io, mem, aw, bits
// and 1.
std::vector<std::string> words_of(std::string_view name);

bool has_word(const std::vector<std::string>& words,
              std::initializer_list<std::string_view> wanted);

}  // namespace i2e::bus
