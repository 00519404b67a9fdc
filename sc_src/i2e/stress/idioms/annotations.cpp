// Acquire and release bits on random accesses.

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Annotations final : public Idiom {
 public:
  unsigned plan(Draft& draft, const Aim& /*aim*/) override {
    percent_ = draft.mix.waits_for_nothing ? 0 : draft.random.pick({0U, 25U, 75U});
    return 0;
  }

  void dress(Draft& draft, Action& access) override {
    if (!draft.random.percent(percent_)) return;
    const unsigned bits = draft.random.between(1, 3);
    draft.annotate(access, {.acquire = (bits & 1) != 0, .release = (bits & 2) != 0});
  }

 private:
  unsigned percent_ = 0;
};

}  // namespace

IdiomRow annotations() { return {.needs = kAnnotations, .make = make_idiom<Annotations>}; }

}  // namespace i2e::stress::idioms
