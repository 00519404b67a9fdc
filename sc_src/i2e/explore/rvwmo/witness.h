#pragma once

#include <span>

#include "i2e/explore/exploration.h"
#include "i2e/explore/rvwmo/terrain.h"

namespace i2e::rvwmo {

// A step of one hart: the index of one of its guesses or, if it has none, of its ready accesses.
struct Move {
  CoreId core = 0;
  std::uint16_t choice = 0;
};

// The global memory order of a whole run, with the rules that put each access after earlier ones.
Witness describe_run(Terrain& terrain, std::span<const Move> moves);

}  // namespace i2e::rvwmo
