#include "i2e/program/program.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

namespace i2e {

int Program::search_location(Addr address) const {
  const auto found = std::ranges::lower_bound(locations, address, {}, &Location::address);
  if (found == locations.end() || found->address != address) return -1;
  return static_cast<int>(found - locations.begin());
}

const Location* Program::location_around(Addr address) const {
  const auto after = std::ranges::upper_bound(locations, address, {}, &Location::address);
  if (after == locations.begin() || address - after[-1].address >= sizeof(Word)) return nullptr;
  return &after[-1];
}

unsigned Program::room_of(const Location& location) const {
  const Addr gap = &location == &locations.back() ? 8 : (&location)[1].address - location.address;
  return std::min(std::bit_floor(gap), Addr{1} << std::countr_zero(location.address | 8));
}

bool Program::covers(Addr address, unsigned size) const {
  for (const Addr end = address + size; address != end;) {
    const Location* const around = location_around(address);
    if (around == nullptr || address - around->address >= width_of(*around)) return false;
    address += std::min(end - address, around->address + width_of(*around) - address);
  }
  return true;
}

std::string Program::describe_address(Addr address) const {
  const Location* const around = location_around(address);
  if (around == nullptr) return fmt::format("{:#x}", address);
  if (address == around->address) return around->name;
  return fmt::format("{}+{}", around->name, address - around->address);
}

std::string Program::describe_value(Word value) const {
  // In a large value it is the bytes that matter.
  constexpr Word kSmall = 1 << 14;
  if (const int index = find_location(value); index >= 0) return locations[index].name;
  if (value + kSmall >= 2 * kSmall) return fmt::format("{:#x}", value);
  return std::to_string(static_cast<std::int64_t>(value));
}

}  // namespace i2e
