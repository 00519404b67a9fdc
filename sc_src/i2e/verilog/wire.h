#pragma once

#include <algorithm>
#include <cstdint>
#include <string>

namespace i2e {

// Some bits of a pin. With none, it reads as 0 and ignores writes.
class Wire {
 public:
  Wire() = default;
  Wire(void* pin, unsigned first, unsigned bits)
      : bytes_(static_cast<std::uint8_t*>(pin) + first / 8), first_(first % 8), bits_(bits) {}

  bool exists() const { return bits_ != 0; }
  unsigned bits() const { return bits_; }
  // The byte with its first bit.
  std::uint8_t* start() const { return bytes_; }
  Wire part(unsigned first, unsigned bits) const {
    return first < bits_ ? Wire(bytes_, first_ + first, std::min(bits, bits_ - first)) : Wire();
  }

  // These two are for the lowest 64 bits.
  std::uint64_t get() const {
    if (bits_ == 1) return *bytes_ >> first_ & 1;
    __uint128_t window = 0;
    for (unsigned byte = (first_ + std::min(bits_, 64U) + 7) / 8; byte-- > 0;)
      window = window << 8 | bytes_[byte];
    return static_cast<std::uint64_t>(window >> first_) & mask();
  }
  void set(std::uint64_t value) const {
    if (bits_ == 1) return void(*bytes_ = (*bytes_ & ~(1U << first_)) | (value & 1) << first_);
    __uint128_t changed = __uint128_t{mask()} << first_;
    __uint128_t window = __uint128_t{value} << first_ & changed;
    for (std::uint8_t* byte = bytes_; changed != 0; ++byte, changed >>= 8, window >>= 8)
      *byte = static_cast<std::uint8_t>((*byte & ~changed) | window);
  }
  bool is_high() const { return get() != 0; }
  std::uint64_t get_or(std::uint64_t usual) const { return exists() ? get() : usual; }

  // Of a wire of whole bytes.
  void get_bytes(std::uint8_t* to) const {
    if (first_ == 0) return void(std::copy_n(bytes_, bits_ / 8, to));
    for (unsigned byte = 0; byte < bits_ / 8; ++byte) to[byte] = part(8 * byte, 8).get();
  }
  void set_bytes(const std::uint8_t* from) const {
    if (first_ == 0) return void(std::copy_n(from, bits_ / 8, bytes_));
    for (unsigned byte = 0; byte < bits_ / 8; ++byte) part(8 * byte, 8).set(from[byte]);
  }

 private:
  std::uint64_t mask() const {
    return bits_ >= 64 ? ~std::uint64_t{0} : (std::uint64_t{1} << bits_) - 1;
  }

  std::uint8_t* bytes_ = nullptr;
  unsigned first_ = 0;
  unsigned bits_ = 0;
};

// A pin of the top module, or a member of one that is a struct or an interface.
struct Net {
  std::string name;  // as "slv_req_i[1].aw.addr"
  Wire wire;
  bool is_input = false;
  unsigned lowest = 0;  // the number of its first bit
};

}  // namespace i2e
