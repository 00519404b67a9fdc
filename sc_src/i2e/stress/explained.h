#pragma once

#include "i2e/base/case_result.h"
#include "i2e/stress/shrinker.h"

namespace i2e::stress {

// Puts a failure into `result` as a report and as a SavedFailure, after shrinking it unless `how`
// is null. Returns what it has become.
Failing explain(CaseResult& result, Design& design, const Setup& setup, Failing failing,
                const Shrinking* how);

// What explain() has put there, but for the entries of its trial. Throws InputError.
Failing failing_in(const CaseResult& result);

}  // namespace i2e::stress
