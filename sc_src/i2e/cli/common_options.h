#pragma once

#include <string>
#include <vector>

#include "i2e/cli/command_line.h"
#include "i2e/machine/sizes.h"

namespace i2e {

std::vector<std::string> model_names();
std::vector<std::string> machine_names();
void declare_sizes(Options& options, Sizes& sizes);

}  // namespace i2e
