#pragma once

#include "i2e/base/files.h"
#include "i2e/regression/worker_pool.h"
#include "i2e/stress/saved_failure.h"

namespace i2e {

// Saves a result's failure, and adds to its report where, or why not.
inline void save_in_child(CaseResult& result, const Setup& setup, const std::string& folder) {
  const std::string error = stress::is_saved(result, folder) ? "" : run_in_child([&] {
    stress::save_failure(result, setup, folder);
  });
  result.witness += error.empty() ? "  saved: i2e replay " + shell_word(folder) + "\n"
                                  : "  not saved: " + error + "\n";
}

}  // namespace i2e
