// Fences at random places.

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Fences final : public Idiom {
 public:
  unsigned plan(Draft& draft, const Aim& /*aim*/) override {
    kinds_ = draft.mix.features.fences();
    return draft.random.pick({0U, 2U, 10U});
  }

  // Commit with Reconcile counts as one more kind.
  void add(Draft& draft) override {
    draft.random.one_in(kinds_.size() + 1) ? draft.add_fence({}) : draft.add_fence(kinds_);
  }

 private:
  std::vector<Ordering> kinds_;
};

}  // namespace

IdiomRow fences() { return {.needs = kFences, .make = make_idiom<Fences>}; }

}  // namespace i2e::stress::idioms
