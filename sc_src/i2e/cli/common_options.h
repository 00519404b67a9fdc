#pragma once

#include <string>
#include <vector>

#include "i2e/cli/command_line.h"
#include "i2e/machine/sizes.h"
#include "i2e/verilog/recipe.h"

namespace i2e {

// Those that run programs, and those that judge traces.
std::vector<std::string> model_names();
std::vector<std::string> trace_model_names();
std::vector<std::string> machine_names();
void declare_sizes(Options& options, Sizes& sizes);

// How a design is built, and the same with what only a block has. `sources` is their help.
void declare_recipe(Options& options, Recipe& recipe, const std::string& sources);
void declare_block_recipe(Options& options, Recipe& recipe, const std::string& sources);

}  // namespace i2e
