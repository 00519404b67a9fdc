#include <algorithm>
#include <utility>

#include "i2e/check/black_box/search/search.h"

namespace i2e::black_box {

// Drops ever shorter runs of operations while what is left stays forbidden.
Trace shrink(const Trace& trace, std::span<const Id> culprits) {
  Budget budget(2'000'000 + 8 * trace.ops.size());
  Trace best = part_of(trace, culprits);
  // What is forbidden whatever the performs say is the better reason.
  if (Trace bare = best;
      !std::exchange(bare.performed, {}).empty() && search(bare, budget).is_forbidden()) {
    best = std::move(bare);
  }
  for (std::size_t run = best.ops.size(); run > 1 && !budget.is_spent();) {
    run = (run + 1) / 2;
    for (Id first = 0; first < best.ops.size() && !budget.is_spent();) {
      std::vector<Id> kept;
      for (Id op = 0; op < best.ops.size(); ++op) {
        if (op < first || op >= first + run) kept.push_back(op);
      }
      Trace part = part_of(best, kept);
      if (part.ops.size() < best.ops.size() && search(part, budget).is_forbidden()) {
        best = std::move(part);
      } else {
        first += run;
      }
    }
  }
  return best;
}

}  // namespace i2e::black_box
