#include "bus/names.h"

#include <algorithm>

#include "i2e/base/text.h"

namespace i2e::bus {

std::vector<std::string> words_of(std::string_view name) {
  std::vector<std::string> words;
  char last = '_';
  for (const char c : name) {
    const bool goes_on = is_digit(c)
                             ? is_digit(last)
                             : is_letter(last) && (c == to_lower(c) || last != to_lower(last));
    if ((is_digit(c) || is_letter(c)) && !goes_on) words.emplace_back();
    if (is_digit(c) || is_letter(c)) words.back() += to_lower(c);
    last = c;
  }
  return words;
}

bool has_word(const std::vector<std::string>& words,
              std::initializer_list<std::string_view> wanted) {
  return std::ranges::any_of(
      words, [&](const std::string& word) { return std::ranges::contains(wanted, word); });
}

}  // namespace i2e::bus
