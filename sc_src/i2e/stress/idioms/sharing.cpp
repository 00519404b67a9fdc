// Every core reads one line as fast as it can, while a few of them write it too.

#include <array>
#include <bit>

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Sharing final : public Idiom {
 public:
  explicit Sharing(const Offer& offer) : cores_(offer.cores) {}

  unsigned plan(Draft& draft, const Aim& aim) override {
    Mix& mix = draft.mix;
    if (mix.leader != nullptr || draft.cores() == 1 ||
        !draft.takes(Feature::sharing, bool(aim), draft.cores() > 4 ? 25 : 8))
      return 0;
    mix.leader = this;
    mix.cells = draft.random.pick({2U, 3U, 4U});
    mix.wants_neighbours = mix.waits_for_nothing = true;
    writers_ = draft.random.between(1, 2);
    first_writer_ = draft.random.below(draft.cores());
    store_percent_ = draft.random.pick({10U, 30U, 60U});
    return 0;
  }

  void add(Draft& draft) override {
    if (draft.random.one_in(8)) return draft.add_any();
    const bool writes = (draft.core() + first_writer_) % draft.cores() < writers_ &&
                        draft.random.percent(store_percent_);
    draft.add_access(writes ? Action::store : Action::load, draft.draw_cell());
  }

  // The cores that read some core's write from one line.
  void count(const Program& program, std::span<const Retired> accesses) override {
    std::array<std::uint64_t, 16> readers = {};
    const Addr first = program.locations.empty() ? 0 : program.locations[0].address / 64;
    for (const Retired& access : accesses) {
      if (const Addr line = access.address / 64 - first; access.read != 0 && line < readers.size())
        readers[line] |= Word{1} << access.core;
    }
    for (const std::uint64_t cores : readers) {
      hits_[0] += std::popcount(cores) >= 2 ? 1 : 0;
      hits_[1] += std::popcount(cores) >= kMany ? 1 : 0;
    }
  }

  void take_bins(Bins& bins) override {
    if (cores_ >= 2) bins["sharers/2"] += std::exchange(hits_[0], 0);
    if (cores_ >= kMany) bins["sharers/5"] += std::exchange(hits_[1], 0);
  }

 private:
  static constexpr int kMany = 5;

  int cores_;
  unsigned writers_ = 1;
  unsigned first_writer_ = 0;
  unsigned store_percent_ = 0;
  std::array<std::uint64_t, 2> hits_ = {};
};

}  // namespace

IdiomRow sharing() {
  return {.needs = {Feature::sharing}, .owns = {"sharers/"}, .make = make_idiom<Sharing>};
}

}  // namespace i2e::stress::idioms
