#include "block/address_map.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <optional>
#include <set>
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
    const auto size = colon == std::string::npos ? std::nullopt : number_in(item.substr(colon + 1));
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

std::vector<Addr> place_doublewords(const Program& program, const Doublewords& words,
                                    const AddressRanges& ranges, Random& random) {
  // Doublewords that lie within one such span move together.
  const unsigned span_bits = random.pick({63U, 63U, 12U, 6U});

  std::vector<Addr> places;
  std::set<Addr> taken;
  std::vector<std::uint64_t> used(ranges.size());
  std::size_t range = 0;
  std::uint64_t shift = 0;
  for (std::size_t index = 0; index < words.entries.size(); ++index) {
    const Addr address = words.entries[index].address;
    if (index == 0 || (address ^ words.entries[index - 1].address) >> span_bits != 0) {
      range = random.below(ranges.size());
      shift = random.next() / 64 * 64;
    }
    for (std::size_t tries = 0; used[range] == ranges[range].size / sizeof(Word);
         range = (range + 1) % ranges.size()) {
      if (++tries < ranges.size()) continue;
      throw InputError(program.file, 0,
                       fmt::format("its {} locations do not fit into the block's memory, {}",
                                   program.locations.size(), to_string(ranges)));
    }
    const auto [base, size] = ranges[range];
    std::uint64_t offset = (address ^ shift) % size;
    while (!taken.insert(base + offset).second) offset = (offset + sizeof(Word)) % size;
    ++used[range];
    places.push_back(base + offset);
  }
  return places;
}

}  // namespace i2e
