#pragma once

#include "i2e/target/target_file.h"

namespace i2e::target {

// Runs one instruction of each extension that stress would use, on one hart alone. A target that
// lacks one, or does not answer, gets its `first_trouble`; one that only cannot divide is warned
// of. A slow one gets its `speed`, and a smaller `batch` unless that was given.
void run_first(Target& target, Features used);

}  // namespace i2e::target
