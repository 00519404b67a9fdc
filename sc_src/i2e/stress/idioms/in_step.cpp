// Programs of one litmus shape after another, with all cores at the same one.

#include <algorithm>

#include "i2e/stress/idioms/shape.h"

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class InStep final : public Idiom {
 public:
  // The more ways a design has to order two accesses, the more of its programs test them.
  unsigned plan(Draft& draft, const Aim& aim) override {
    constexpr unsigned kWaysForHalf = 12;
    Mix& mix = draft.mix;
    if (mix.leader != nullptr || draft.cores() == 1) return 0;
    if (!aim &&
        draft.random.below(2 * kWaysForHalf) >= std::min(ways_to_order(draft), kWaysForHalf))
      return 0;
    mix.leader = this;
    mix.cells = draft.random.pick({2U, 4U, 6U, 10U});
    other_percent_ = draft.random.pick({0U, 0U, 40U});
    shape_.plan(draft, aim.bin);
    return 0;
  }

  void add(Draft& draft) override {
    if (draft.core() == 0) {
      shape_.draw(draft);
      draft.rank_cells_anew();
      warms_ = draft.random.one_in(2);
    }
    // A line that a core holds is read at once, and one that another holds is written late.
    if (warms_) draft.add_access(Action::load, shape_.last_cell(draft));
    shape_.add_role(draft);
    if (draft.random.percent(other_percent_)) draft.add_any();
  }

 private:
  Shape shape_;
  unsigned other_percent_ = 0;
  bool warms_ = false;
};

}  // namespace

IdiomRow in_step() { return {.owns = {"order/", "weaker-than/"}, .make = make_idiom<InStep>}; }

}  // namespace i2e::stress::idioms
