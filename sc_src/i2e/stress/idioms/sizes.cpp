// The size of a program's cells.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class CellSizes final : public Idiom {
 public:
  explicit CellSizes(const Offer& offer) : sizes_(offer.features.sizes()) {}

  unsigned plan(Draft& draft, const Aim& aim) override {
    // In a longer thread, narrow values come round too often to name their stores.
    constexpr unsigned kLongThread = 2000;
    const bool must_be_wide = !draft.has(Feature::repeats) && draft.length() > kLongThread;
    const unsigned wanted = must_be_wide ? sizes_.back() : number_in(aim.bin);
    if (std::ranges::contains(sizes_, wanted)) {
      draft.mix.cell_size = wanted;
      draft.mix.features = draft.mix.features - Features{Feature::overlap};
    } else {
      draft.mix.cell_size = draft.random.one_in(2) ? sizes_.back() : draft.random.pick(sizes_);
    }
    return 0;
  }

  void count(const Program& /*program*/, std::span<const Retired> accesses) override {
    for (const Retired& access : accesses) {
      if (!is_atomic(access.kind)) ++hits_[access.size][access.writes];
    }
  }

  void take_bins(Bins& bins) override {
    for (const unsigned size : sizes_) {
      const auto [loads, stores] = std::exchange(hits_[size], {});
      bins[fmt::format("size/load-{}", size)] += loads;
      bins[fmt::format("size/store-{}", size)] += stores;
    }
  }

 private:
  std::vector<std::uint8_t> sizes_;
  std::array<std::array<std::uint64_t, 2>, 9> hits_ = {};  // by size, and by whether it writes
};

}  // namespace

IdiomRow sizes() { return {.owns = {"size/", "atomic/"}, .make = make_idiom<CellSizes>}; }

}  // namespace i2e::stress::idioms
