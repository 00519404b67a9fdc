#pragma once

#include <string>

#include "i2e/explore/exploration.h"

namespace i2e {

// A row for each step.
std::string witness_table(const Witness& witness);

}  // namespace i2e
