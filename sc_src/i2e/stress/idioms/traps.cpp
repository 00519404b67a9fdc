// Exceptions and interrupts in the midst of a race, and code that is changed under fence.i.

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Traps final : public Idiom {
 public:
  unsigned plan(Draft& draft, const Aim& aim) override {
    using enum Spelling;
    kinds_.clear();
    const auto offer = [&](Feature feature, std::string_view bin,
                           std::initializer_list<Spelling> kinds) {
      if (draft.takes(feature, aim.bin.starts_with(bin), 22)) kinds_.insert(kinds_.end(), kinds);
    };
    offer(Feature::traps, "taken/exception", {ecall, illegal, faulting_lr});
    offer(Feature::interrupts, "taken/interrupt", {interrupt, interrupt, timer});
    offer(Feature::changed_code, "kind/patch", {patch, patch});
    return kinds_.empty() ? 0 : draft.random.pick({3U, 8U});
  }

  void add(Draft& draft) override {
    Random& random = draft.random;
    Action action = {.type = Action::other, .spelling = random.pick(kinds_)};
    if (action.spelling == Spelling::faulting_lr) return add_faulting_lr(draft);
    if (action.spelling == Spelling::patch) action.result = draft.next_result();
    if (action.spelling == Spelling::interrupt)
      action.value = random.one_in(3) ? draft.core() : random.below(draft.cores());
    if (action.spelling == Spelling::timer) action.value = random.below(1 << random.below(8));
    draft.add(action);
    // An AMO that is under way when the interrupt comes must happen once, and a sum shows twice.
    if ((action.spelling == Spelling::interrupt || action.spelling == Spelling::timer) &&
        draft.has(Feature::amoadd) && draft.mix.cell_size >= 4 && random.one_in(2)) {
      Action sum = draft.make_access(Action::amo, draft.draw_cell());
      sum.op = Op::add;
      for (unsigned left = random.between(1, 3); left > 0; --left) {
        draft.add(sum);
        sum.result = draft.next_result();
      }
    }
  }

 private:
  // The first SC ends any reservation, and the LR traps and makes none. So the second SC must fail.
  static void add_faulting_lr(Draft& draft) {
    if (!draft.has(Feature::lr_sc) || draft.mix.cell_size < 4) return;
    const Action sc = draft.make_access(Action::sc, draft.draw_cell());
    draft.add(sc);
    draft.add({.type = Action::other, .cell = sc.cell, .spelling = Spelling::faulting_lr});
    draft.add(draft.make_access(Action::sc, sc.cell));
  }

  std::vector<Spelling> kinds_;
};

}  // namespace

IdiomRow traps() {
  return {.needs = Features::range(Feature::traps, Feature::changed_code),
          .owns = {"taken/", "kind/patch"},
          .make = make_idiom<Traps>};
}

}  // namespace i2e::stress::idioms
