#pragma once

#include <cstdint>
#include <functional>

#include "i2e/base/case_result.h"

namespace i2e {

// Runs `work` on up to `workers` threads, and `done` for one result at a time as they finish. If
// `done` returns false or either throws, no further job starts; the exception reaches the caller.
void run_in_threads(std::uint64_t count, unsigned workers,
                    const std::function<CaseResult(std::uint64_t job)>& work,
                    const std::function<bool(std::uint64_t job, CaseResult)>& done);

}  // namespace i2e
