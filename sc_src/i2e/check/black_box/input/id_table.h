#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "i2e/check/black_box/input/trace.h"

namespace i2e::black_box {

// A hash table of indices whose keys are kept elsewhere, at four bytes a slot.
class IdTable {
 public:
  explicit IdTable(std::size_t capacity) : slots_(std::bit_ceil(2 * capacity + 2), kNone) {}

  std::size_t capacity() const { return slots_.size() / 2 - 1; }

  // The slot of the index that `has_key` accepts, or the empty one where it belongs.
  template <class HasKey>
  Id& slot(std::uint64_t hash, HasKey has_key) {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = mix(hash) & mask;
    while (slots_[at] != kNone && !has_key(slots_[at])) at = (at + 1) & mask;
    return slots_[at];
  }

  static constexpr std::uint64_t mix(std::uint64_t key) {
    key = (key ^ key >> 32) * 0x9e3779b97f4a7c15;
    return key ^ key >> 32;
  }

 private:
  std::vector<Id> slots_;
};

}  // namespace i2e::black_box
