#pragma once

#include <optional>

#include "i2e/base/types.h"
#include "i2e/verilog/recipe.h"

namespace i2e::bench {

// What the user says of a system, as the options of `i2e target` have it.
struct System {
  std::string isa;
  unsigned harts = 0;
  std::string ram;
  std::string uncached;
  std::optional<Addr> io;
  std::string start;  // these two: assembly, or a file of it
  std::string stop;
};

// Builds the bench in the recipe's `out`, tries it, and writes target.toml there. It prints what it
// finds as it goes. Throws InputError.
void build_target(Recipe recipe, const System& system, bool dry_run);

}  // namespace i2e::bench
