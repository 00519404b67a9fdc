#pragma once

#include <algorithm>
#include <cstdint>

#include "i2e/base/event.h"

namespace i2e::black_box {

// The part of an access that lies within eight aligned bytes. One with no size is a word of its
// own.
struct Footprint {
  Addr word = 0;
  bool is_sized = false;
  Word mask = 0;  // of its bits in that word
  Word data = 0;  // what it writes there

  std::uint64_t key() const { return is_sized ? word : ~word; }
};

// Calls `take` once, or twice for an access that crosses into the next word.
template <class Take>
void for_each_footprint(const Event& event, Take take) {
  if (event.size == 0) return take(Footprint{event.address, false, ~Word{0}, event.written});
  const unsigned shift = 8 * (event.address % 8);
  const Word mask = ~Word{0} >> (64 - 8 * std::min<unsigned>(event.size, 8));
  const Word data = event.written & mask;
  take(Footprint{event.address / 8, true, mask << shift, data << shift});
  if (shift != 0 && mask >> (64 - shift) != 0) {
    take(Footprint{event.address / 8 + 1, true, mask >> (64 - shift), data >> (64 - shift)});
  }
}

// An event, and where it stood.
struct Placed {
  Event event;
  std::uint64_t position = 0;
};

}  // namespace i2e::black_box
