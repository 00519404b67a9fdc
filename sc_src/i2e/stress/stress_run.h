#pragma once

#include "i2e/base/case_result.h"
#include "i2e/stress/design/setup.h"
#include "i2e/stress/explained.h"
#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress {

struct Workload {
  unsigned cores = 4;                   // 0: drawn for each program
  std::uint64_t instructions = 10'000;  // a core
  Entries entries = {};                 // 0: drawn for each program
  bool shrinks = true;
  Omissions left_out;
  bool explains = true;  // else a failure has only its cause
  std::span<const IdiomRow> idioms = usual_idioms();
  std::function<void(const CaseResult&)> keep;  // as in Shrinking
};

// Runs one seed as a series of short programs, so that memory does not grow with its length. A
// failure's result holds it as a SavedFailure.
CaseResult run_seed(Design& design, const Setup& setup, const Workload& workload,
                    std::uint64_t seed);

}  // namespace i2e::stress
