#pragma once

#include "i2e/machine/coverage.h"
#include "i2e/platform/design/platform_design.h"

namespace i2e {

// The counts of the bins that this platform can reach, also those that are still 0.
std::map<std::string, std::uint64_t> coverage_bins(const PlatformChoice& choice,
                                                   const Coverage& coverage);

}  // namespace i2e
