#pragma once

#include "i2e/verilog/recipe.h"

namespace i2e {

// Builds a block, tries it under the platform, and notes in it what that shows. Returns what it is
// and what was found, or with `dry_run` how it would be built. Throws InputError.
std::string build_block(const Recipe& recipe, bool dry_run);

}  // namespace i2e
