#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "i2e/base/event.h"

namespace i2e::lockstep {

// The paper's gts: the number of writes to memory so far.
using Time = std::uint64_t;
// Counts the writes to one cell; its initial value is version 0.
using Version = std::uint64_t;

// What a report needs of an earlier event.
struct Origin {
  std::uint64_t position = 0;
  std::uint64_t pc = kAbsent;
  std::uint64_t time = kAbsent;
  CoreId core = 0;
  EventKind kind = EventKind::init;
  std::uint8_t span = 0;  // of a write, the widest aligned load that it covers; 0 for any
};

struct alignas(64) Write {
  Word value = 0;
  Tag tag = kInitialTag;
  Time sts = 0;
  Time mts = 0;
  Origin origin;
};

// The values that one cell has held, of which the last few are kept. Each core's `ib` is a stretch
// of it.
class History {
 public:
  void restart() {
    ring_[0] = {};
    oldest_ = newest_ = 0;
    forgotten_min_ = ~Word{0};
    forgotten_max_ = 0;
  }

  Version oldest() const { return oldest_; }
  Version newest() const { return newest_; }
  const Write& operator[](Version version) const { return ring_[version & mask_]; }
  const Write& latest() const { return (*this)[newest_]; }
  Write& initial() { return ring_[0]; }

  Version kept() const { return newest_ - oldest_ + 1; }

  // Past its first few values, a history grows only out of `spare`, which all cells share.
  Write& append(std::uint32_t window, std::uint64_t& spare) {
    if (kept() == window || (kept() > mask_ && !grow(spare))) {
      const Word value = (*this)[oldest_++].value;
      forgotten_min_ = std::min(forgotten_min_, value);
      forgotten_max_ = std::max(forgotten_max_, value);
    }
    __builtin_prefetch(&ring_[(newest_ + 2) & mask_], 1);
    return ring_[++newest_ & mask_];
  }

  // Whether memory still held a kept version at `time`.
  bool is_alive(Version version, Time time) const {
    return version == newest_ || (*this)[version + 1].mts > time;
  }

  bool may_have_forgotten(Word value) const {
    return forgotten_min_ <= value && value <= forgotten_max_;
  }

  // The oldest kept version from `first` on that memory still held at `time`.
  Version first_alive(Version first, Time time) const {
    if (latest().mts <= time) return newest_;
    Version low = std::max(first, oldest_);
    if (low == newest_ || (*this)[low + 1].mts > time) return low;
    for (Version high = newest_; high - low > 1;) {
      const Version middle = low + (high - low) / 2;
      ((*this)[middle].mts <= time ? low : high) = middle;
    }
    return low;
  }

  // Becomes the bits `mask` of each value of `whole`, which may be itself, after a shift right. A
  // ring may be left large by an earlier run, so only what is kept is touched.
  void take_part(const History& whole, unsigned shift, Word mask) {
    if (whole.oldest_ != 0 || mask_ < whole.newest_) {
      mask_ = whole.oldest_ != 0 ? whole.mask_ : std::bit_ceil(whole.newest_ + 1) - 1;
      ring_.resize(mask_ + 1);
    }
    oldest_ = whole.oldest_;
    newest_ = whole.newest_;
    for (Version version = oldest_; version <= newest_; ++version) {
      Write& write = ring_[version & mask_] = whole[version];
      write.value = (write.value >> shift) & mask;
    }
    if (oldest_ == 0) return;
    forgotten_min_ = 0;
    forgotten_max_ = mask;
  }

 private:
  static constexpr std::size_t kAlwaysKept = 64;

  // Nothing has been forgotten while the ring still grows, so each version stays where it is.
  [[gnu::noinline]] bool grow(std::uint64_t& spare) {
    const std::size_t size = ring_.size();
    if (oldest_ != 0 || (size >= kAlwaysKept && size > spare)) return false;
    spare -= std::min<std::uint64_t>(spare, size);
    ring_.resize(2 * size);
    mask_ = 2 * size - 1;
    return true;
  }

  std::vector<Write> ring_ = std::vector<Write>(2);
  Version mask_ = 1;
  Version oldest_ = 0;
  Version newest_ = 0;
  Word forgotten_min_ = 0;
  Word forgotten_max_ = 0;
};

}  // namespace i2e::lockstep
