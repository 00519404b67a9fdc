#pragma once

#include <cstdint>

#include "i2e/base/types.h"

namespace i2e {

// The bytes of an aligned access, as lanes of a doubleword. Like hardware, it ignores the bits of
// an address that are below the size.
class Extent {
 public:
  using Lanes = std::uint8_t;

  constexpr Extent() = default;
  constexpr Extent(Addr address, unsigned size)
      : start_(address & ~Addr{size - 1}), lanes_(((1U << size) - 1) << start_ % 8), size_(size) {}

  constexpr Addr doubleword() const { return start_ & ~Addr{7}; }
  constexpr unsigned offset() const { return start_ % 8; }
  constexpr unsigned size() const { return size_; }
  constexpr Lanes lanes() const { return lanes_; }

  constexpr Lanes shared_with(const Extent& other) const {
    return (start_ ^ other.start_) < 8 ? lanes_ & other.lanes_ : 0;
  }
  constexpr bool overlaps(const Extent& other) const { return shared_with(other) != 0; }
  constexpr bool covers(const Extent& other) const { return shared_with(other) == other.lanes_; }
  bool operator==(const Extent&) const = default;

  // From a value of this size to its place in the doubleword, and back.
  constexpr Word placed(Word value) const { return (value & value_bits()) << 8 * offset(); }
  constexpr Word of(Word whole) const { return whole >> 8 * offset() & value_bits(); }
  constexpr Word written_into(Word whole, Word value) const {
    return (whole & ~placed(~Word{0})) | placed(value);
  }

 private:
  constexpr Word value_bits() const { return ~Word{0} >> ((64 - 8 * size_) & 63); }

  Addr start_ = 0;
  Lanes lanes_ = 0;
  std::uint8_t size_ = 0;
};

// `whole`, with these lanes from `other`.
constexpr Word merge_lanes(Word whole, Word other, Extent::Lanes lanes) {
  Word bits = 0;
  for (unsigned lane = 0; lane < 8; ++lane) bits |= (lanes >> lane & 1) * (Word{0xff} << 8 * lane);
  return (whole & ~bits) | (other & bits);
}

}  // namespace i2e
