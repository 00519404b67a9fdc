// An LR and its SC, with what may come between them.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Reservations final : public Idiom {
 public:
  explicit Reservations(const Offer& offer) : sizes_(offer.features.sizes()) {}

  unsigned plan(Draft& draft, const Aim& aim) override {
    if (!draft.has(Feature::aba)) avoid_aba(draft, aim || draft.random.one_in(2));
    if (!draft.has(Feature::lr_sc)) return 0;
    const unsigned weight = aim ? 16 : draft.random.pick({0U, 1U, 8U});
    draft.mix.wants_neighbours |= weight > 1 && draft.random.one_in(3);
    return weight;
  }

  void add(Draft& draft) override {
    Random& random = draft.random;
    const CellId cell = draft.draw_cell();
    const Action reserving = draft.make_access(Action::lr, cell);
    draft.add(reserving);
    if (random.one_in(2)) draft.add_plain_accesses(2);
    // The line may leave, and come back for a neighbour.
    if (random.one_in(3))
      draft.add_access(Action::load, std::min(cell ^ 1, draft.spare_cell() - 1));
    const CellId other = random.one_in(16) ? draft.draw_cell() : cell;
    // An SC that compares values cannot tell which bytes its LR had.
    const bool changes_bytes = draft.has(Feature::aba) && random.one_in(16);
    draft.add(draft.make_access(Action::sc, other, changes_bytes ? nullptr : &reserving));
    // The first has ended the reservation.
    if (random.one_in(8)) draft.add(draft.make_access(Action::sc, cell, &reserving));
  }

  void count(const Program& /*program*/, std::span<const Retired> accesses) override {
    for (const Retired& access : accesses) {
      if (access.kind == Kind::sc) ++successes_[access.size];
    }
  }

  void take_bins(Bins& bins) override {
    for (const unsigned size : sizes_) {
      if (size >= 4)
        bins[fmt::format("atomic/lr-sc-{}", size)] += std::exchange(successes_[size], 0);
    }
  }

 private:
  // A program then has either SCs, or writes that may leave a value as it was.
  static void avoid_aba(Draft& draft, bool has_pairs) {
    constexpr Features kMayKeepAValue = Features{Feature::amoand, Feature::amoor} |
                                        Features::range(Feature::amomin, Feature::amocas);
    draft.mix.features =
        draft.mix.features - (has_pairs ? kMayKeepAValue : Features{Feature::lr_sc});
    draft.mix.names_every_store = has_pairs;
  }

  std::vector<std::uint8_t> sizes_;
  std::array<std::uint64_t, 9> successes_ = {};  // by size
};

}  // namespace

IdiomRow reservations() {
  return {.needs = {Feature::lr_sc},
          .owns = {"atomic/lr-sc", "sc/", "kill/atomic", "replay/atomic"},
          .make = make_idiom<Reservations>};
}

}  // namespace i2e::stress::idioms
