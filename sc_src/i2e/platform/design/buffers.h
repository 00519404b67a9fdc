#pragma once

#include <array>

#include "i2e/machine/sizes.h"
#include "i2e/machine/slots.h"
#include "i2e/stress/design/setup.h"

namespace i2e {

// In the order of Sizes. No choice is larger than the RTL blocks are built with.
inline const std::array<Buffer, 4> kPlatformBuffers = {{
    {"rob_size", Sizes().rob, kMaxSlots, {1, 3, 6, 12, 16, 24, 32, 32}, true},
    {"store_buffer_size", Sizes().store_buffer, kMaxSlots, {1, 2, 3, 4, 8, 16}, true},
    {"request_buffer_size", Sizes().request_buffer, kMaxSlots, {1, 2, 4, 8, 16}, true},
    {"segment_size", Sizes().segment, kMaxSlots, {1, 2, 4, 8, 16}, true},
}};

inline Entries entries_of(const Sizes& sizes) {
  return {sizes.rob, sizes.store_buffer, sizes.request_buffer, sizes.segment};
}

inline Sizes sizes_of(Entries entries) {
  for (std::size_t index = 0; index < kPlatformBuffers.size(); ++index) {
    if (entries[index] == 0) entries[index] = kPlatformBuffers[index].usual;
  }
  return {entries[0], entries[1], entries[2], entries[3]};
}

}  // namespace i2e
