#pragma once

#include <functional>

#include "i2e/base/case_result.h"
#include "i2e/stress/shrinker.h"

namespace i2e::stress {

// Gets a failure before it is shrunk, and each smaller one.
using Keeper = std::function<void(const CaseResult&)>;

// Puts a failure into `result` as a report and as a SavedFailure. `keep` is called only where
// shrinking may take long, which is on a design that does not repeat its trials.
void explain(CaseResult& result, Design& design, const Setup& setup, Failing failing, bool shrinks,
             const Keeper& keep);

}  // namespace i2e::stress
