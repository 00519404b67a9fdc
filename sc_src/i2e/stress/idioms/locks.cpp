// A spin lock round a few accesses.

#include <algorithm>

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Locks final : public Idiom {
 public:
  explicit Locks(const Offer& offer) : judges_by_values_(offer.judges_by_values) {}

  unsigned plan(Draft& draft, const Aim& /*aim*/) override {
    // A lock is only ever 0 or 1, so such a judge must try each order of its holders.
    left_ = judges_by_values_ ? 16 : ~0U;
    kinds_.clear();
    if (draft.has(Feature::amoswap)) kinds_.push_back(Action::lock_with_amo);
    if (draft.has(Feature::lr_sc) && draft.has(Feature::aba))
      kinds_.push_back(Action::lock_with_lr_sc);
    if (kinds_.empty() || draft.mix.cell_size < 4 || draft.mix.has_loops) return 0;
    if (!draft.has(Feature::fence_w_w) || !draft.has(Feature::fence_r_r)) return 0;
    // Every core queues for the one lock, so a wide machine would do little else.
    if (!draft.random.one_in(std::max(3U, draft.cores() / 2))) return 0;
    draft.mix.has_loops = true;
    return draft.cores() > 8 ? 1 : draft.random.pick({1U, 4U});
  }

  void add(Draft& draft) override {
    if (left_ == 0) return;
    --left_;
    const Action::Type type = draft.random.pick(kinds_);
    draft.add_region({.type = type,
                      .cell = draft.spare_cell(),
                      .result = type == Action::lock_with_lr_sc ? draft.next_result() : Reg{0}});
  }

 private:
  bool judges_by_values_;
  unsigned left_ = 0;  // times that the lock may still be taken
  std::vector<Action::Type> kinds_;
};

}  // namespace

IdiomRow locks() { return {.needs = {Feature::locks}, .make = make_idiom<Locks>}; }

}  // namespace i2e::stress::idioms
