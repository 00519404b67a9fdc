#pragma once

#include "i2e/target/target_file.h"
#include "system/bench.h"

namespace i2e::bench {

// What a few tiny programs show of a system.
struct Survey {
  AddressMap map;
  Addr first_read = 0;
  bool writes_through = false;          // a store to RAM soon reaches the bench
  unsigned cycles_per_instruction = 0;  // while all harts fight for a line
  double cycles_per_second = 0;
  std::optional<Finding> breach;
};

// Tries `io`, or else addresses that are often uncached. Throws InputError if the harts do not all
// start, or no store leaves them.
Survey bring_up(Bench& bench, const target::Target& target, std::optional<Addr> io);

}  // namespace i2e::bench
