// Addresses, data and branches that wait for divides, so that younger accesses run ahead of them.

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Speculation final : public Idiom {
 public:
  explicit Speculation(const Offer& offer) : offered_(offer.features) {}

  unsigned plan(Draft& draft, const Aim& aim) override {
    late_percent_ =
        draft.takes(Feature::late_operands, bool(aim), 25) ? draft.random.pick({5U, 20U}) : 0;
    has_wrong_paths_ =
        draft.has(Feature::control_dependency) && draft.takes(Feature::wrong_paths, bool(aim), 25);
    return has_wrong_paths_ || late_percent_ != 0 ? 5 : 0;
  }

  void add(Draft& draft) override {
    if (has_wrong_paths_ && (late_percent_ == 0 || draft.random.one_in(2)))
      add_wrong_path(draft);
    else
      add_late_pair(draft);
  }

  void dress(Draft& draft, Action& access) override {
    if (late_percent_ == 0 || !draft.random.percent(late_percent_)) return;
    access.delay = draft.random.between(1, 3);
    access.delays_data = access.writes() && access.elements == 1 && draft.random.one_in(2);
  }

  // By what lies just before each access that retired.
  void count(const Program& program, std::span<const Retired> accesses) override {
    constexpr Pc kNear = 6, kLongSkip = 8;
    std::array<Pc, kMaxCores> last = {};
    for (const Retired& access : accesses) {
      const std::vector<Instruction>& code = program.threads[access.core].code;
      const Pc before = std::exchange(last[access.core], access.pc);
      if (access.pc < before + kNear) continue;
      for (Pc pc = before; pc < access.pc; ++pc) {
        late_ += code[pc].op == Op::div_unsigned ? 1 : 0;
        if (code[pc].flow != Flow::branch || code[pc].target > access.pc ||
            code[pc].target < pc + kLongSkip)
          continue;
        ++skipped_;
        break;
      }
    }
  }

  void take_bins(Bins& bins) override {
    if (offered_.has(Feature::late_operands))
      bins["speculation/late-operand"] += std::exchange(late_, 0);
    if (offered_.has(Feature::wrong_paths) && offered_.has(Feature::control_dependency))
      bins["speculation/long-skip"] += std::exchange(skipped_, 0);
  }

 private:
  // A long stretch, mostly of loads, that a loaded value skips or not.
  static void add_wrong_path(Draft& draft) {
    Random& random = draft.random;
    const bool is_late = draft.has(Feature::late_operands) && random.one_in(2);
    draft.add({.type = Action::skip_if_even,
               .data_source = draft.recent_result(),
               .delay = static_cast<std::uint8_t>(is_late ? 1 : 0)});
    for (unsigned left = random.between(4, 10); left > 0; --left)
      draft.add_access(random.one_in(4) ? Action::store : Action::load, draft.draw_cell());
    draft.add({Action::close});
  }

  // A late access, and right behind it a load of the same cell that is ready at once.
  static void add_late_pair(Draft& draft) {
    Random& random = draft.random;
    const Action::Type reads =
        draft.has(Feature::lr_sc) && random.one_in(2) ? Action::lr : Action::load;
    Action late = draft.make_access(random.one_in(2) ? reads : Action::store, draft.draw_cell());
    late.selects = false;
    late.delay = random.between(1, 3);
    late.delays_data = late.writes() && late.elements == 1 && random.one_in(2);
    draft.add(late);
    draft.add({.cell = late.cell, .result = draft.next_result()});
  }

  Features offered_;
  bool has_wrong_paths_ = false;
  unsigned late_percent_ = 0;
  std::uint64_t late_ = 0;
  std::uint64_t skipped_ = 0;
};

}  // namespace

IdiomRow speculation() {
  return {.needs = {Feature::late_operands, Feature::wrong_paths},
          .owns = {"speculation/"},
          .make = make_idiom<Speculation>};
}

}  // namespace i2e::stress::idioms
