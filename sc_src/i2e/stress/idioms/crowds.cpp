// Programs that fill every queue: long runs of loads or of stores that wait for nothing.

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Crowds final : public Idiom {
 public:
  unsigned plan(Draft& draft, const Aim& aim) override {
    Mix& mix = draft.mix;
    if (mix.leader != nullptr || (!aim && !draft.random.one_in(16))) return 0;
    mix.leader = this;
    mix.wants_many_cells = mix.waits_for_nothing = mix.wants_long_buffers = true;
    loads_ = draft.random.pick({4U, 48U});
    stores_ = draft.random.pick({4U, 48U});
    fences_ = draft.random.pick({0U, 0U, 2U});
    kinds_ = mix.features.fences();
    return 0;
  }

  void add(Draft& draft) override {
    const unsigned dice = draft.random.below(loads_ + stores_ + fences_);
    if (dice >= loads_ + stores_) return draft.add_fence(kinds_);
    draft.add_access(dice < loads_ ? Action::load : Action::store, draft.draw_cell());
  }

 private:
  unsigned loads_ = 0;
  unsigned stores_ = 0;
  unsigned fences_ = 0;
  std::vector<Ordering> kinds_;
};

}  // namespace

IdiomRow crowds() { return {.owns = {"occupancy/", "full/", "wrap/"}, .make = make_idiom<Crowds>}; }

}  // namespace i2e::stress::idioms
