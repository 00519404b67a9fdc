// Addresses and data that wait for an earlier result.

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Dependencies final : public Idiom {
 public:
  unsigned plan(Draft& draft, const Aim& /*aim*/) override {
    percent_ = draft.mix.waits_for_nothing ? 0 : draft.random.pick({0U, 15U, 40U, 70U});
    return 0;
  }

  void dress(Draft& draft, Action& access) override {
    if (percent_ == 0) return;
    if (draft.random.percent(percent_)) draft.make_address_depend(access, draft.recent_result());
    if (access.writes() && draft.has(Feature::data_dependency) &&
        draft.random.percent(percent_ / 2)) {
      access.data_source = draft.recent_result();
    }
  }

 private:
  unsigned percent_ = 0;
};

}  // namespace

IdiomRow dependencies() {
  return {.needs = {Feature::address_dependency, Feature::data_dependency},
          .make = make_idiom<Dependencies>};
}

}  // namespace i2e::stress::idioms
