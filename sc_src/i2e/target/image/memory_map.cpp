#include "i2e/target/image/memory_map.h"

#include <algorithm>

namespace i2e::target {

MemoryMap::MemoryMap(const Target& target, Addr arena_bytes, Addr mapped_bytes)
    : word_(target.isa.word()),
      ram_base_(target.ram_base),
      mapped_pages_((mapped_bytes + kPageBytes - 1) / kPageBytes) {
  constexpr Addr kLargestImage = 1 << 24;
  arena_ = (ram_base_ + std::min(target.ram_size - arena_bytes, kLargestImage)) & -(2 * kPageBytes);
  const auto is_taken = [&](Addr slot) {
    return (slot >= first_slot() && slot <= last_slot()) ||
           slot == target.clint.value_or(0) >> slot_shift();
  };
  do {
    window_slot_ += 5;
  } while (is_taken(window_slot_) || is_taken(window_slot_ + 1) || is_taken(window_slot_ + 2));
}

}  // namespace i2e::target
