#pragma once

// Long random runs of a simple machine, for tests and benchmarks of the black-box checker.

#include <vector>

#include "i2e/base/event.h"
#include "i2e/model/model_name.h"

namespace i2e::testing {

struct RunShape {
  Model model = Model::tso;  // sc, tso, pso or wmm
  unsigned cores = 4;
  unsigned operations = 32768;
  unsigned addresses = 16;
  unsigned fence_percent = 5;
  unsigned amo_percent = 0;
  bool by_core = true;  // or else in the order in which the operations executed
  bool stale = false;   // one load, midway, misses a store that a fenced flag has announced
  unsigned values = 0;  // that stores draw from; 0 gives each its own
};

// A fence is a Commit and then a Reconcile.
std::vector<Event> random_run(const RunShape& shape, std::uint64_t seed);

}  // namespace i2e::testing
