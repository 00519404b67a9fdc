// Branches over a few accesses, which a loaded value decides.

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Branches final : public Idiom {
 public:
  unsigned plan(Draft& draft, const Aim& /*aim*/) override {
    return draft.random.pick({0U, 2U, 8U});
  }

  void add(Draft& draft) override {
    draft.add_region({.type = Action::skip_if_even, .data_source = draft.recent_result()});
  }
};

}  // namespace

IdiomRow branches() {
  return {.needs = {Feature::control_dependency}, .make = make_idiom<Branches>};
}

}  // namespace i2e::stress::idioms
