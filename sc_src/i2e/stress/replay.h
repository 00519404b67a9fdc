#pragma once

#include "i2e/stress/saved_failure.h"
#include "i2e/stress/shrinker.h"

namespace i2e::stress {

struct ReplayOptions {
  std::uint64_t runs = 1;  // also the seeds that follow
  Settings changes;        // replace what was saved
};
// Builds the design of a saved failure, and runs its test. Throws InputError.
CaseResult replay(const std::string& folder, const SetupReader& read_setup,
                  const ReplayOptions& options = {});

// Throws InputError.
std::unique_ptr<Setup> setup_of_saved(const std::string& folder, const SetupReader& read_setup);
// Makes a saved failure fail again, and shrinks it. Throws InputError.
CaseResult shrink_saved(const std::string& folder, const SetupReader& read_setup, Shrinking how);

}  // namespace i2e::stress
