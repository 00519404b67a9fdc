#pragma once

#include "i2e/stress/explained.h"

namespace i2e::stress {

// Tells the distinct bugs of a run apart, by what each needs, and says what to leave out to avoid
// each: not its needs, but their combination.
class Triage {
 public:
  // Shrinks a failure, unless it is known, and fills in its `needs`, `leaves_out` and `covers`.
  void examine(CaseResult& result, Design& design, const Setup& setup, Failing failing,
               const Shrinking& how) const;

  // Of each result that has been examined, in their order.
  void learn(const CaseResult& result);

 private:
  struct Known {
    std::string needs;
    std::string outline;
    FailureKind kind;
    std::string leaves_out;
  };

  std::vector<Known> known_;
};

}  // namespace i2e::stress
