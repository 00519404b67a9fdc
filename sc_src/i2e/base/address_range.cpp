#include "i2e/base/address_range.h"

#include <fmt/format.h>

#include <charconv>
#include <optional>
#include <sstream>

#include "i2e/base/input_error.h"

namespace i2e {
namespace {

std::optional<std::uint64_t> number_in(std::string_view text) {
  const bool is_hex = text.starts_with("0x");
  text.remove_prefix(is_hex ? 2 : 0);
  std::uint64_t value = 0;
  const char* const end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value, is_hex ? 16 : 10);
  return result.ec == std::errc() && result.ptr == end ? std::optional(value) : std::nullopt;
}

}  // namespace

AddressRanges parse_ranges(const std::string& text) {
  AddressRanges ranges;
  std::istringstream items(text);
  for (std::string item; std::getline(items, item, ',');) {
    const std::size_t colon = item.find(':');
    const auto base = number_in(item.substr(0, colon));
    const auto size = number_in(colon == std::string::npos ? "" : item.substr(colon + 1));
    if (!base || !size || *size == 0 || (*base | *size) % 8 != 0 || *base + (*size - 1) < *base) {
      throw InputError(
          fmt::format("--range takes BASE:SIZE, both multiples of 8, and not '{}'", item));
    }
    for (const AddressRange& other : ranges) {
      if (*base - other.base < other.size || other.base - *base < *size) {
        throw InputError(fmt::format("--range {} overlaps another", item));
      }
    }
    ranges.push_back({*base, *size});
  }
  return ranges;
}

std::string to_string(const AddressRanges& ranges) {
  std::string text;
  for (const auto& [base, size] : ranges)
    text += fmt::format("{}{:#x}:{:#x}", text.empty() ? "" : ",", base, size);
  return text;
}

}  // namespace i2e
