// An LR and its SC in a loop, which must end.

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Retries final : public Idiom {
 public:
  explicit Retries(const Offer& offer) : can_retry_(offer.features.has(Feature::lr_sc)) {}

  unsigned plan(Draft& draft, const Aim& aim) override {
    Mix& mix = draft.mix;
    if (mix.has_loops || !draft.has(Feature::lr_sc) || mix.cell_size < 4 ||
        !draft.takes(Feature::retries, bool(aim), 20))
      return 0;
    mix.has_loops = true;
    return draft.random.pick({3U, 12U});
  }

  void add(Draft& draft) override {
    const CellId cell = draft.draw_cell();
    // The line is then held for reading, and the LR must ask for more.
    if (draft.random.one_in(2)) draft.add_access(Action::load, cell);
    const Action like = draft.make_access(Action::sc, cell);
    draft.add({.type = Action::retry,
               .cell = cell,
               .result = like.result,
               .size = like.size,
               .offset = like.offset,
               .value = like.value});
  }

  void count(const Program& program, std::span<const Retired> accesses) override {
    for (const Retired& access : accesses) {
      if (access.kind == Kind::sc && access.ends_a_loop(program, 1)) ++hits_;
    }
  }

  void take_bins(Bins& bins) override {
    if (can_retry_) bins["loop/lr-sc"] += std::exchange(hits_, 0);
  }

 private:
  bool can_retry_;
  std::uint64_t hits_ = 0;
};

}  // namespace

IdiomRow retries() {
  return {.needs = {Feature::retries}, .owns = {"loop/lr-sc"}, .make = make_idiom<Retries>};
}

}  // namespace i2e::stress::idioms
