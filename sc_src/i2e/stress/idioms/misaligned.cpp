// Loads and stores at any byte, and so across cells, 16 bytes, lines and pages.

#include <fmt/format.h>

#include <array>

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Misaligned final : public Idiom {
 public:
  explicit Misaligned(const Offer& offer) : sizes_(offer.features.sizes()), reach_(offer.reach) {
    std::erase(sizes_, 1);
  }

  unsigned plan(Draft& draft, const Aim& aim) override {
    percent_ = !sizes_.empty() && draft.takes(Feature::misaligned, bool(aim), 45)
                   ? draft.random.pick({15U, 40U, 80U})
                   : 0;
    if (percent_ == 0) return 0;
    draft.mix.cell_size = sizes_.back();
    draft.mix.wants_neighbours = true;
    return 0;
  }

  void dress(Draft& draft, Action& access) override {
    Random& random = draft.random;
    if (percent_ == 0 || access.type > Action::store || !random.percent(percent_)) return;
    const unsigned cell = draft.mix.cell_size, size = random.one_in(2) ? cell : random.pick(sizes_);
    const bool straddles =
        draft.room_from(access.cell, 2 * cell) > cell && (size == cell || !random.one_in(4));
    if (!straddles && size == cell) return;
    access.size = size;
    access.offset =
        straddles ? random.between(cell - size + 1, cell - 1) : random.between(1, cell - size);
  }

  void count(const Program& /*program*/, std::span<const Retired> accesses) override {
    for (const Retired& access : accesses) {
      if (access.address % access.size == 0) continue;
      for (unsigned index = 0; index < kBoundaries.size(); ++index)
        hits_[index][access.writes] +=
            access.real_offset % kBoundaries[index] + access.size > kBoundaries[index] ? 1 : 0;
    }
  }

  void take_bins(Bins& bins) override {
    constexpr Addr kRoomForPages = 1 << 18;
    for (unsigned index = 0; index < kBoundaries.size() && !sizes_.empty(); ++index) {
      const auto [loads, stores] = std::exchange(hits_[index], {});
      if (index + 1 == kBoundaries.size() && reach_ < kRoomForPages) continue;
      bins[fmt::format("misaligned/load-across-{}", kBoundaries[index])] += loads;
      bins[fmt::format("misaligned/store-across-{}", kBoundaries[index])] += stores;
    }
  }

 private:
  static constexpr std::array<unsigned, 4> kBoundaries = {8, 16, 64, 4096};

  std::vector<std::uint8_t> sizes_;
  Addr reach_;
  unsigned percent_ = 0;
  std::array<std::array<std::uint64_t, 2>, kBoundaries.size()> hits_ = {};
};

}  // namespace

IdiomRow misaligned() {
  return {.needs = {Feature::misaligned}, .owns = {"misaligned/"}, .make = make_idiom<Misaligned>};
}

}  // namespace i2e::stress::idioms
