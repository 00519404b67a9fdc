#pragma once

#include <cstdint>

#include "i2e/machine/slots.h"

namespace i2e {

// The value of a pin. One that the block does not have reads as 0, and ignores writes.
class Signal {
 public:
  Signal() = default;
  Signal(void* data, unsigned bits)
      : bytes_(static_cast<std::uint8_t*>(data)), bits_(bits), mask_(first_slots(bits)) {}

  bool exists() const { return bits_ != 0; }
  unsigned bits() const { return bits_; }

  // These three are for the lowest 64 bits.
  std::uint64_t get() const {
    return bits_ <= 8    ? *bytes_
           : bits_ <= 16 ? load<std::uint16_t>()
           : bits_ <= 32 ? load<std::uint32_t>()
                         : load<std::uint64_t>();
  }
  void set(std::uint64_t value) const {
    value &= mask_;
    bits_ <= 8    ? store<std::uint8_t>(value)
    : bits_ <= 16 ? store<std::uint16_t>(value)
    : bits_ <= 32 ? store<std::uint32_t>(value)
                  : store<std::uint64_t>(value);
  }
  // Of a pin of one bit.
  bool is_high() const { return *bytes_ != 0; }

  // Of a pin of more than 64 bits.
  std::uint32_t* words() const { return reinterpret_cast<std::uint32_t*>(bytes_); }

  // Up to 64 bits from any position.
  std::uint64_t field(unsigned first, unsigned count) const {
    __uint128_t window = 0;
    for (unsigned byte = (first + count + 7) / 8; byte-- > first / 8;)
      window = window << 8 | bytes_[byte];
    return static_cast<std::uint64_t>(window >> first % 8) & first_slots(count);
  }
  void set_field(unsigned first, unsigned count, std::uint64_t value) const {
    __uint128_t mask = __uint128_t{first_slots(count)} << first % 8;
    __uint128_t window = __uint128_t{value} << first % 8 & mask;
    for (std::uint8_t* byte = bytes_ + first / 8; mask != 0; ++byte, mask >>= 8, window >>= 8) {
      *byte = static_cast<std::uint8_t>((*byte & ~mask) | window);
    }
  }

 private:
  template <class Integer>
  std::uint64_t load() const {
    return *reinterpret_cast<const Integer*>(bytes_);
  }
  template <class Integer>
  void store(std::uint64_t value) const {
    *reinterpret_cast<Integer*>(bytes_) = static_cast<Integer>(value);
  }

  static inline std::uint8_t nothing_ = 0;

  std::uint8_t* bytes_ = &nothing_;
  unsigned bits_ = 0;
  std::uint64_t mask_ = 0;
};

}  // namespace i2e
