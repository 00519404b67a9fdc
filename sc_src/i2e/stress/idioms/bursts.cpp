// More stores than a buffer holds, and then a fence and an access that must wait for them all.

#include <array>

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Bursts final : public Idiom {
 public:
  unsigned plan(Draft& draft, const Aim& aim) override {
    if (!draft.takes(Feature::bursts, bool(aim), 15)) return 0;
    draft.mix.wants_many_cells |= draft.random.one_in(2);
    fences_ = draft.mix.features.fences();
    std::erase_if(fences_, [](Ordering kind) { return (kind.pred & Ordering::kW) == 0; });
    return 2;
  }

  // The other cores look for the last store, and then for the ones before it.
  void add(Draft& draft) override {
    Random& random = draft.random;
    const unsigned length = random.between(4, kLong + 8);
    const bool stores = random.one_in(2);
    if (!stores) draft.add_access(Action::load, draft.cell_ranked(0));
    if (!stores) draft.add_fence({});
    for (unsigned left = stores ? length : length / 4; left > 0; --left)
      draft.add_access(stores ? Action::store : Action::load,
                       draft.cell_ranked(1 + (stores ? left : random.below(length))));
    if (stores) draft.add_fence(fences_);
    if (stores)
      draft.add_access(random.one_in(3) ? Action::load : Action::store, draft.cell_ranked(0));
  }

  void count(const Program& /*program*/, std::span<const Retired> accesses) override {
    std::array<unsigned, kMaxCores> runs = {};
    for (const Retired& access : accesses) {
      unsigned& run = runs[access.core];
      run = access.kind == Kind::store ? run + 1 : 0;
      hits_ += run == kLong ? 1 : 0;
    }
  }

  void take_bins(Bins& bins) override { bins["burst/stores-16"] += std::exchange(hits_, 0); }

 private:
  static constexpr unsigned kLong = 16;

  std::vector<Ordering> fences_;
  std::uint64_t hits_ = 0;
};

}  // namespace

IdiomRow bursts() {
  return {.needs = {Feature::bursts}, .owns = {"burst/"}, .make = make_idiom<Bursts>};
}

}  // namespace i2e::stress::idioms
