#pragma once

// The addresses and the data of a random program.

#include <vector>

#include "i2e/stress/script.h"

namespace i2e::stress {

// Of `count` cells of this size, ascending.
std::vector<Addr> draw_addresses(Random& random, unsigned count, unsigned size, Features features,
                                 Addr reach, const Goal& goal);

// Each program draws one way to make its values.
class Values {
 public:
  Values() = default;
  Values(Random& random, const Goal& goal);

  // From now on, each value names its store.
  void stop_repeats();
  // For a write of these bytes of a cell, as its register holds it.
  std::int64_t draw(Random& random, unsigned offset, unsigned size);

 private:
  Word named(unsigned offset, unsigned size);

  unsigned first_ = 0;
  unsigned count_ = 0;
  bool are_small_ = false;
  unsigned boundary_percent_ = 0;
  unsigned near_percent_ = 0;
  Word centre_ = 0;  // of the values that are near
};

}  // namespace i2e::stress
