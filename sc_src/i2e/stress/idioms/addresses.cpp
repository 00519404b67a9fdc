// How many cells a program has, and where they lie.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <set>
#include <utility>

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

constexpr Addr kLine = 64;
constexpr unsigned kFewLines = 16;

Addr any_bit_of(Random& random, Addr bits) {
  for (unsigned skip = random.below(std::popcount(bits)); skip > 0; --skip) bits &= bits - 1;
  return bits & -bits;
}

class Addresses final : public Idiom {
 public:
  explicit Addresses(const Offer& offer)
      : features_(offer.features),
        offered_reach_(offer.reach),
        reach_(offer.reach),
        narrowest_(features_.sizes().front()) {}

  unsigned plan(Draft& draft, const Aim& aim) override {
    if (draft.has_cells()) return 0;
    Random& random = draft.random;
    reach_ = draft.mix.reach;
    Addr wanted = 0;  // bits that two cells are to differ in
    if (aim.bin.starts_with("address/")) {
      for (const std::string& bin : aim.open) wanted |= Addr{1} << number_in(bin);
      const Addr lowest = Addr{1} << number_in(aim.bin);
      if (lowest < draft.mix.cell_size && !draft.mix.wants_neighbours &&
          features_.has(Feature::byte + number_in(aim.bin)))
        draft.mix.cell_size = lowest;
    }
    const unsigned size = draft.mix.cell_size;
    const unsigned count = 1 + draw_count(draft, aim || draft.mix.wants_many_cells);
    // A design with less reach moves the cells itself. Two clear bits keep them from the top of
    // memory.
    constexpr Addr kRoom = Addr{3} << 22;
    const Addr bits = free_bits(size);
    Addr base = kPlainAddress;
    if (reach_ == ~Addr{0}) {
      base = random.next() & -(bits & -bits);
      base &= ~(kRoom << random.pick({0, 2}));
    }
    const bool lines_up = draft.mix.wants_neighbours && features_.has(Feature::shared_lines);
    const std::set<Addr> addresses = lines_up ? draw_rows(random, count, base, size)
                                     : wanted != 0 || random.one_in(3)
                                         ? draw_flipped(random, count, base, bits, wanted)
                                         : draw_strided(random, count, base, size);
    draft.set_cells({addresses.begin(), addresses.end()});
    return 0;
  }

  // A bit counts once a run has written two cells that differ in it alone.
  void count(const Program& program, std::span<const Retired> accesses) override {
    std::array<Addr, 64> met = {};  // by a hash, to spare most searches
    if (program.locations.size() > 64) return;
    std::set<Addr> written;
    for (const Retired& access : accesses) {
      Addr& slot = met[access.address * 0x9e3779b97f4a7c15 >> 58];
      if (!access.writes || std::exchange(slot, access.address) == access.address) continue;
      if (const Location* const cell = program.location_around(access.address))
        written.insert(cell->address);
    }
    const std::vector<Addr> cells(written.begin(), written.end());
    Addr told_apart = 0;
    for (const Addr one : cells) {
      for (const Addr other : cells)
        told_apart |= std::has_single_bit(one ^ other) ? one ^ other : 0;
    }
    for (unsigned bit = 0; bit < 64; ++bit) hits_[bit] += told_apart >> bit & 1;
  }

  void take_bins(Bins& bins) override {
    reach_ = offered_reach_;
    for (unsigned bit = 0; bit < 64; ++bit) {
      if ((free_bits(narrowest_) >> bit & 1) != 0)
        bins[fmt::format("address/bit-{:02}", bit)] += std::exchange(hits_[bit], 0);
    }
  }

 private:
  // Those in which two cells of this size may differ.
  Addr free_bits(unsigned size) const {
    const Addr lowest = features_.has(Feature::shared_lines) ? size : kLine;
    const Addr span =
        std::max(features_.has(Feature::aliasing_sets) ? reach_ : 0, kFewLines * kLine);
    return (span == ~Addr{0} ? span : std::bit_floor(span) - 1) & -lowest;
  }

  // Without the spare one.
  unsigned draw_count(Draft& draft, bool wants_many) const {
    constexpr Addr kRoomForACell = 8192, kMost = 48;
    Random& random = draft.random;
    if (!wants_many) {
      return draft.mix.cells != 0 ? draft.mix.cells
                                  : random.pick({1U, 2U, 2U, 3U, 4U, 6U, 10U, kFewLines - 1});
    }
    const bool spreads = features_.has(Feature::aliasing_sets) && random.one_in(4);
    const Addr most =
        spreads ? std::clamp<Addr>(reach_ / kRoomForACell, kFewLines, kMost) : kFewLines;
    return random.between(most / 2, most) - 1;
  }

  // Each is one bit away from an earlier one, so a comparison that lacks a bit takes two for one.
  static std::set<Addr> draw_flipped(Random& random, unsigned count, Addr base, Addr bits,
                                     Addr wanted) {
    std::vector<Addr> addresses = {base};
    while (addresses.size() < count) {
      const Addr flip = any_bit_of(random, (wanted &= bits) != 0 ? wanted : bits);
      const Addr address = (random.one_in(2) ? base : random.pick(addresses)) ^ flip;
      wanted &= ~flip;
      if (!std::ranges::contains(addresses, address)) addresses.push_back(address);
    }
    return {addresses.begin(), addresses.end()};
  }

  // One or two rows of cells side by side, each across a boundary. The spare one lies apart.
  std::set<Addr> draw_rows(Random& random, unsigned count, Addr base, unsigned size) const {
    constexpr Addr kPage = 4096;
    const unsigned rows = count > 4 && random.one_in(2) ? 2 : 1,
                   length = std::clamp((count - 1) / rows, 2U, 8U);
    const Addr distance = reach_ > 4 * kPage ? kPage : 4 * kLine;
    std::set<Addr> addresses;
    for (Addr row = 1; row <= rows; ++row) {
      const Addr boundary =
          (base & -kPage) + row * distance + random.pick<Addr>({0, 0, kLine, 32, 16});
      const Addr first = boundary - size * random.between(1, length - 1);
      for (unsigned cell = 0; cell < length; ++cell) addresses.insert(first + cell * size);
    }
    addresses.insert((*addresses.rbegin() & -kLine) + kLine);
    return addresses;
  }

  // Neighbours share a line, and the wider strides alias in cache sets.
  std::set<Addr> draw_strided(Random& random, unsigned count, Addr base, unsigned size) const {
    std::array<Addr, 2> strides = {
        random.pick<Addr>({size, size, 8, 8, kLine, kLine, 0x1000, 0x1000, 0x10000}),
        random.pick<Addr>({8, kLine, 0x1000})};
    for (Addr& stride : strides) {
      while (stride > kLine && (!features_.has(Feature::aliasing_sets) || stride > reach_ / count))
        stride = std::max(stride / 2, kLine);
      if (!features_.has(Feature::shared_lines)) stride = std::max(stride, kLine);
    }
    std::set<Addr> addresses;
    while (addresses.size() < count) {
      const Addr near = base + strides[0] * random.below(count);
      addresses.insert(near + strides[1] * random.below(2));
    }
    return addresses;
  }

  Features features_;
  Addr offered_reach_;
  Addr reach_;  // of the program at hand
  unsigned narrowest_;
  std::array<std::uint64_t, 64> hits_ = {};
};

}  // namespace

IdiomRow addresses() { return {.owns = {"address/", "msi/"}, .make = make_idiom<Addresses>}; }

}  // namespace i2e::stress::idioms
