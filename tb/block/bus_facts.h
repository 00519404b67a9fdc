#pragma once

#include "bus/surroundings.h"

namespace i2e {

// What a memory on a bus has, as its options and the probes say.
struct BusFacts {
  AddressRanges ranges;
  bus::Freedoms may;
  bool has_memory_per_port =
      false;                // since its manager ports cut off the bits that tell them apart
  bool frames_all = false;  // for a probe of a TLM model: no plain payload
};

}  // namespace i2e
