#pragma once

#include <string>
#include <vector>

#include "i2e/cli/command_line.h"
#include "i2e/machine/sizes.h"
#include "i2e/verilog/block_builder.h"

namespace i2e {

// Those that run programs, and those that judge traces.
std::vector<std::string> model_names();
std::vector<std::string> trace_model_names();
std::vector<std::string> machine_names();
void declare_sizes(Options& options, Sizes& sizes);

// How a block is built, but for its sources.
void declare_recipe(Options& options, BlockRecipe& recipe);

}  // namespace i2e
