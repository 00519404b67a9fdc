#include "i2e/stress/stimulus.h"

#include <algorithm>
#include <array>
#include <bit>
#include <set>

#include "i2e/machine/slots.h"
#include "i2e/program/semantics.h"

namespace i2e::stress {
namespace {

constexpr Addr kLine = 64;

Addr any_bit_of(Random& random, Addr bits) {
  for (unsigned skip = random.below(std::popcount(bits)); skip > 0; --skip) bits &= bits - 1;
  return bits & -bits;
}

// Each is one bit away from an earlier one, so a comparison that lacks a bit takes two for one.
std::set<Addr> draw_flipped(Random& random, unsigned count, Addr base, Addr bits, Addr wanted) {
  std::vector<Addr> addresses = {base};
  while (addresses.size() < count) {
    const Addr flip = any_bit_of(random, (wanted &= bits) != 0 ? wanted : bits);
    const Addr address = (random.one_in(2) ? base : random.pick(addresses)) ^ flip;
    wanted &= ~flip;
    if (std::ranges::count(addresses, address) == 0) addresses.push_back(address);
  }
  return {addresses.begin(), addresses.end()};
}

// Neighbours share a line, and the wider strides alias in cache sets.
std::set<Addr> draw_strided(Random& random, unsigned count, Addr base, unsigned size,
                            Features features, Addr reach) {
  std::array<Addr, 2> strides = {
      random.pick<Addr>({size, size, 8, 8, kLine, kLine, 0x1000, 0x1000, 0x10000}),
      random.pick<Addr>({8, kLine, 0x1000})};
  for (Addr& stride : strides) {
    while (stride > kLine && (!features.has(Feature::aliasing_sets) || stride > reach / count)) {
      stride = std::max(stride / 2, kLine);
    }
    if (!features.has(Feature::shared_lines)) stride = std::max(stride, kLine);
  }
  std::set<Addr> addresses;
  while (addresses.size() < count)
    addresses.insert(base + strides[0] * random.below(count) + strides[1] * random.below(2));
  return addresses;
}

}  // namespace

std::vector<Addr> draw_addresses(Random& random, unsigned count, unsigned size, Features features,
                                 Addr reach, const Goal& goal) {
  // A design with less reach moves the cells itself. Two clear bits keep them from the top of
  // memory.
  constexpr Addr kRoom = Addr{3} << 22;
  const Addr bits = address_bits(features, reach, size);
  const Addr base = reach != ~Addr{0}
                        ? kPlainAddress
                        : random.next() & -(bits & -bits) & ~(kRoom << random.pick({0, 2}));
  const std::set<Addr> addresses = goal.address_bits != 0 || random.one_in(3)
                                       ? draw_flipped(random, count, base, bits, goal.address_bits)
                                       : draw_strided(random, count, base, size, features, reach);
  return {addresses.begin(), addresses.end()};
}

Values::Values(Random& random, const Goal& goal)
    : first_(random.below(255)),
      are_small_(random.one_in(8)),
      boundary_percent_(goal.boundary_values ? 50 : random.pick({0U, 0U, 0U, 10U, 50U})),
      near_percent_(random.pick({0U, 0U, 0U, 0U, 90U})) {
  if (goal.distinct_values) {
    constexpr unsigned kRarePercent = 4;
    boundary_percent_ = std::min(boundary_percent_, kRarePercent);
    near_percent_ = std::min(near_percent_, kRarePercent);
    are_small_ = false;
  }
  centre_ = random.one_in(4) ? 0 : named(0, 8);
}

void Values::stop_repeats() {
  boundary_percent_ = near_percent_ = 0;
  are_small_ = false;
}

std::int64_t Values::draw(Random& random, unsigned offset, unsigned size) {
  const auto any_bit = [&] { return Word{1} << random.below(8 * size); };
  const Word sign = Word{1} << (8 * size - 1);
  Word value = 0;
  if (boundary_percent_ != 0 && random.percent(boundary_percent_)) {
    value =
        random.pick<Word>({0, 1, ~Word{0}, sign, sign - 1, any_bit(), any_bit() - 1, -any_bit()});
  } else if (near_percent_ != 0 && random.percent(near_percent_)) {
    // Only such values tell whether a comparison has every bit.
    value = centre_ >> 8 * offset ^ (random.one_in(2) ? any_bit() : 0);
  } else {
    value = are_small_ ? 1 + (first_ + count_++) % kLargestImmediate : named(offset, size);
  }
  return to_signed(truncate(value, size), std::max(size, 4U));
}

// One byte names the store among 255, and two name it among 65,025.
Word Values::named(unsigned offset, unsigned size) {
  Word value = 0;
  for (unsigned lane = offset + size; lane-- > offset;)
    value = value << 8 | (1 + ((first_ + count_) * 2 + lane * (37 + count_ / 255)) % 255);
  ++count_;
  return value;
}

}  // namespace i2e::stress
