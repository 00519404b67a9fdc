#pragma once

// Private write-back caches with a stream prefetcher, under one inclusive cache with a directory.

#include <array>
#include <cstdint>
#include <vector>

#include "system/bugs.h"

namespace small_system {

using Word = std::uint64_t;
using Bytes = std::array<std::uint8_t, 64>;

inline constexpr Word kLine = 64, kRamBase = 0x80000000, kRamSize = 0x4000000, kNowhere = ~Word{0};
inline Word now = 0;  // in cycles

inline bool is_recent(Word time, Word cycles) { return time + cycles > now; }

struct Line {
  Word address = kNowhere;
  Word used = 0;
  Word filled = 0;
  bool is_owned = false;   // for writing
  std::uint8_t dirty = 0;  // a bit for each doubleword
  Word sharers = 0;        // in the shared cache
  Bytes data = {};

  // For a copy that is kept of a line that left.
  bool left_lately(Word inside, Word cycles) const {
    return address == (inside & -kLine) && is_recent(used, cycles);
  }
};

class Caches {
 public:
  struct Private {
    std::array<std::array<Line, 4>, 32> sets;
    Line lost;  // the last that a probe took, and in `used` when
    Line lost_before;
    Line evicted;  // likewise, the last that a refill replaced
    Word reserved = kNowhere;
    Word reserved_at = 0;
    Word last_miss = 0;
    Word missed_at = 0;
    unsigned streak = 0;
    bool is_stuck = false;
  };
  enum class Need : std::uint8_t { read, write, prefetch, write_hint, zero, second_half };

  explicit Caches(unsigned harts);

  Line* find(unsigned hart, Word address);
  Line* find_shared(Word address);
  Line& acquire(unsigned hart, Word address, Need need);
  // Writes the line back, wherever it is, and with `drops` takes it out of every cache.
  void clean(unsigned hart, Word address, bool drops);
  std::uint8_t* ram(Word address) const { return ram_ + (address - kRamBase); }

  std::vector<Private> privates;

 private:
  Line& fill_shared(Word address);
  void probe(unsigned hart, Line& shared, bool takes, bool keeps_data = true);
  void follow_stream(unsigned hart, Word address);
  bool recalls_dirty_line(unsigned hart, Word address);

  std::vector<std::array<Line, 16>> shared_;
  Line overwritten_;  // by the last write-back, which came from `sharers`
  std::uint8_t* ram_;
  Word uses_ = 0;
};

}  // namespace small_system
