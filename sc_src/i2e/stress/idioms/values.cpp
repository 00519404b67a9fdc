// What each write writes, and how a narrow load extends what it reads.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "i2e/base/extent.h"
#include "i2e/program/semantics.h"

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

constexpr std::array kBoundaries = {"negative", "all-ones", "most-negative", "most-positive",
                                    "zero"};

class Values final : public Idiom {
 public:
  explicit Values(const Offer& offer) : offer_(offer), widest_(offer.features.sizes().back()) {}

  unsigned plan(Draft& draft, const Aim& aim) override {
    constexpr unsigned kRarePercent = 4, kEasyRace = 400;
    Random& random = draft.random;
    if (aim.bin.starts_with("data/bit") && !draft.has_cells()) draft.mix.cell_size = widest_;
    // A judge that sees only values cannot follow a long race in which many of them repeat.
    const unsigned race = draft.length() * draft.cores() * draft.cores();
    const unsigned bearable = offer_.judges_by_values ? 100 * kEasyRace / std::max(race, 1U) : 100;
    const unsigned most =
        draft.mix.names_every_store
            ? 0
            : std::min(bearable, draft.has(Feature::repeats) ? 100 : kRarePercent);
    first_ = random.below(255);
    count_ = 0;
    counts_.clear();
    are_small_ = most == 100 && random.one_in(8);
    boundary_percent_ = std::min(most, aim ? 50 : random.pick({0U, 0U, 0U, 10U, 50U}));
    near_percent_ = std::min(most, random.pick({0U, 0U, 0U, 0U, 90U}));
    centre_ = random.one_in(4) ? 0 : named(0, 0, 8);
    return 0;
  }

  void dress(Draft& draft, Action& access) override {
    const unsigned size = draft.size_of(access);
    if (access.writes())
      access.value = to_signed(truncate(draw(draft, access, size), size), std::max(size, 4U));
    if (access.type == Action::load && size < widest_ && access.spelling == Spelling::plain)
      access.is_unsigned = draft.random.one_in(2);
  }

  // A bit counts once a run has read it as 0 and as 1.
  void count(const Program& /*program*/, std::span<const Retired> accesses) override {
    Word ones = 0;
    Word zeros = 0;
    for (const Retired& access : accesses) {
      boundaries_[4] += access.writes && access.written == 0 ? 1 : 0;
      if (!access.reads || access.read == 0) continue;
      const Extent bytes(access.address, access.size);
      ones |= bytes.placed(access.read);
      zeros |= bytes.placed(~access.read);
      const Word sign = Word{1} << (8 * access.size - 1);
      boundaries_[0] += (access.read & sign) != 0 ? 1 : 0;
      boundaries_[1] += access.read == 2 * sign - 1 ? 1 : 0;
      boundaries_[2] += access.read == sign ? 1 : 0;
      boundaries_[3] += access.read == sign - 1 ? 1 : 0;
    }
    for (unsigned bit = 0; bit < 64; ++bit) bits_[bit] += (ones & zeros) >> bit & 1;
  }

  void take_bins(Bins& bins) override {
    for (unsigned bit = 0; bit < 8 * widest_; ++bit)
      bins[fmt::format("data/bit-{:02}", bit)] += std::exchange(bits_[bit], 0);
    for (unsigned index = 0; index < kBoundaries.size(); ++index)
      bins[fmt::format("data/{}", kBoundaries[index])] += std::exchange(boundaries_[index], 0);
  }

 private:
  Word draw(Draft& draft, const Action& access, unsigned size) {
    Random& random = draft.random;
    const unsigned offset = access.offset;
    const auto any_bit = [&] { return Word{1} << random.below(8 * size); };
    const Word sign = Word{1} << (8 * size - 1);
    if (boundary_percent_ != 0 && random.percent(boundary_percent_))
      return random.pick<Word>(
          {0, 1, ~Word{0}, sign, sign - 1, any_bit(), any_bit() - 1, -any_bit()});
    // Only such values tell whether a comparison has every bit.
    if (near_percent_ != 0 && random.percent(near_percent_))
      return centre_ >> 8 * offset % 64 ^ (random.one_in(2) ? any_bit() : 0);
    return are_small_ ? 1 + (first_ + count_++) % kLargestImmediate
                      : named(access.cell * draft.mix.cell_size, offset, size);
  }

  // One byte names the store among 255 to that byte, and two name it among 65,025.
  Word named(unsigned start, unsigned offset, unsigned size) {
    Word value = 0;
    counts_.resize(std::max<std::size_t>(counts_.size(), start + offset + size));
    for (unsigned lane = offset + size; lane-- > offset;) {
      const unsigned byte = start + lane, count = counts_[byte]++;
      value =
          value << 8 | (1 + ((first_ + count) * 2 + byte * 37 + byte % 8 * (count / 255)) % 255);
    }
    return value;
  }

  Offer offer_;
  unsigned widest_;
  unsigned first_ = 0;
  unsigned count_ = 0;
  std::vector<unsigned> counts_;  // of the stores to each byte of the cells
  bool are_small_ = false;
  unsigned boundary_percent_ = 0;
  unsigned near_percent_ = 0;
  Word centre_ = 0;  // of the values that are near

  std::array<std::uint64_t, 64> bits_ = {};
  std::array<std::uint64_t, kBoundaries.size()> boundaries_ = {};
};

}  // namespace

IdiomRow values() { return {.owns = {"data/"}, .make = make_idiom<Values>}; }

}  // namespace i2e::stress::idioms
