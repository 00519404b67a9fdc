#pragma once

#include <memory>

#include "i2e/stress/design/setup.h"

namespace i2e::target {

// Takes the texts "target" and "model", and one of "images" and "outputs" for a flow that i2e
// cannot start. An empty model is rvwmo. Throws InputError.
std::unique_ptr<Setup> read_target_setup(const Settings& settings);

}  // namespace i2e::target
