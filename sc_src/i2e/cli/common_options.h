#pragma once

#include <string>
#include <vector>

#include "i2e/cli/command_line.h"
#include "i2e/machine/sizes.h"

namespace i2e {

// Those that run programs, and those that judge traces.
std::vector<std::string> model_names();
std::vector<std::string> trace_model_names();
std::vector<std::string> machine_names();
void declare_sizes(Options& options, Sizes& sizes);

}  // namespace i2e
