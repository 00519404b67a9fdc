// Plain accesses to memory that is not cached, among those to memory that is.

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Uncached final : public Idiom {
 public:
  explicit Uncached(const Offer& offer)
      : lines_(std::min<Addr>(offer.uncached_bytes / kLocationSpacing, 1 << 20)) {}

  unsigned plan(Draft& draft, const Aim& aim) override {
    // A page table would need a vendor's bits to say that a page is not cached.
    if (draft.script().is_paged || !draft.takes(Feature::uncached, bool(aim), 30)) return 0;
    draft.mix.most_rounds = std::min(draft.mix.most_rounds, lines_);
    cells_.clear();
    for (unsigned left = draft.random.between(1, 3); left > 0; --left)
      cells_.push_back(draft.add_cell(true));
    return draft.random.pick({10U, 30U});
  }

  void add(Draft& draft) override {
    Random& random = draft.random;
    // Some lie on a wrong path, and the next must not get the answer that was meant for one.
    if (draft.has(Feature::control_dependency) && random.one_in(4)) {
      draft.add({.type = Action::skip_if_even, .data_source = draft.recent_result()});
      add_access(draft);
      draft.add({Action::close});
    }
    add_access(draft);
  }

 private:
  void add_access(Draft& draft) {
    Random& random = draft.random;
    const Action like =
        draft.make_access(random.one_in(2) ? Action::store : Action::load, random.pick(cells_));
    draft.add({.type = like.type,
               .cell = like.cell,
               .result = like.writes() ? Reg{0} : draft.next_result(),
               .address_source = like.address_source,
               .data_source = like.data_source,
               .value = like.size == 0 ? like.value : 1 + std::int64_t(random.below(127))});
  }

  unsigned lines_;
  std::vector<CellId> cells_;
};

}  // namespace

IdiomRow uncached() {
  return {.needs = {Feature::uncached}, .owns = {"kind/uncached"}, .make = make_idiom<Uncached>};
}

}  // namespace i2e::stress::idioms
