// More lines than a set of any cache has ways, or a stream of lines that wakes a prefetcher. The
// other idioms race on a few of those lines meanwhile.

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Evictions final : public Idiom {
 public:
  explicit Evictions(const Offer& offer) : offer_(offer), widest_(offer.features.sizes().back()) {}

  unsigned plan(Draft& draft, const Aim& aim) override {
    constexpr unsigned kLeastLength = 400;
    Random& random = draft.random;
    const bool streams = aim ? aim.bin == "cache/stream" : random.one_in(4);
    if (!draft.takes(streams ? Feature::streams : Feature::evictions, bool(aim), 24)) return 0;
    if (!streams && !draft.has(Feature::aliasing_sets)) return 0;
    const Addr reach = std::min(draft.mix.reach, kMostLines << kWidestStride);
    Addr lines = random.pick<Addr>({random.between(3, 6), random.between(9, 12),
                                    random.between(17, 20), kMostLines, kMostLines});
    if (streams || aim.bin.starts_with("cache/lines") || aim.bin == "cache/footprint")
      lines = kMostLines;
    // Lines that share a set of a large cache share one of each smaller cache too.
    Addr stride = Addr{1} << std::max(random.between(kLeastStride, kWidestStride),
                                      random.between(kLeastStride - 8, kWidestStride));
    if (aim.bin.starts_with("cache/stride")) {
      stride = Addr{1} << number_in(aim.bin);
      lines = std::max<Addr>(lines, kCrowd);
    } else {
      while (stride > 1U << kLeastStride && lines * stride >= reach) stride /= 2;
    }
    if (streams) stride = kLineBytes * random.pick({1U, 1U, 2U, 4U});
    lines = std::min(lines, (reach - 1) / stride);
    if (lines < 3) return 0;
    draft.mix.cell_size = widest_;
    draft.mix.waits_for_nothing |= random.one_in(2);
    draft.lengthen_to(std::min<Addr>(kLeastLength, reach / 64));
    lay_out(draft, lines, stride, aim.bin == "cache/footprint" || random.one_in(6));
    return random.pick({2U, 6U});
  }

  void add(Draft& draft) override {
    Random& random = draft.random;
    const std::vector<CellId>& line = lines_[random.below(lines_.size())];
    const unsigned kind = random.below(4);
    if (kind != 0) add_all(draft, Action::store, line);
    if (kind != 1) sweep(draft);
    if (kind != 1) add_all(draft, Action::load, line);
  }

  void count(const Program& program, std::span<const Retired> accesses) override {
    if (program.locations.size() < kCrowd) return;
    std::vector<bool> is_touched(program.locations.size());
    for (const Retired& access : accesses) {
      if (const Location* const cell = program.location_around(access.address))
        is_touched[cell - program.locations.data()] = true;
    }
    hits_["cache/footprint"] += std::ranges::count(is_touched, true) >= kFootprint ? 1 : 0;
    // Runs of touched lines at one distance.
    Addr last = 0, step = 0, run = 0;
    for (std::size_t index = 0; index < is_touched.size(); ++index) {
      const Addr line = program.locations[index].address & -kLineBytes;
      if (!is_touched[index] || line == last) continue;
      run = line - last == step ? run + 1 : 2;
      step = line - std::exchange(last, line);
      if (run == kCrowd && step >> kLeastStride != 0) ++hits_[stride_bin(std::bit_width(step) - 1)];
      if (step >> kLeastStride != 0 && std::has_single_bit(run - 1)) ++hits_[lines_bin(run)];
      if (run == 2 * kCrowd && step <= 4 * kLineBytes) ++hits_["cache/stream"];
    }
  }

  void take_bins(Bins& bins) override {
    const auto take = [&](bool is_reachable, const std::string& bin) {
      if (is_reachable) bins[bin] += hits_[bin];
    };
    const bool crowds =
        offer_.features.has(Feature::evictions) && offer_.features.has(Feature::aliasing_sets);
    for (unsigned bits = kLeastStride; bits <= kWidestStride; ++bits)
      take(crowds && kCrowd << bits < offer_.reach, stride_bin(bits));
    for (const Addr lines : {5, 9, 17, 33})
      take(crowds && lines << kLeastStride < offer_.reach, lines_bin(lines));
    take(crowds && offer_.reach >= kRoomForAFootprint && offer_.features.has(Feature::shared_lines),
         "cache/footprint");
    take(offer_.features.has(Feature::streams) && offer_.reach >= 16 * kCrowd * kLineBytes,
         "cache/stream");
    hits_.clear();
  }

 private:
  static constexpr Addr kLineBytes = 64, kMostLines = 40, kCrowd = 5, kRoomForAFootprint = 1 << 17;
  static constexpr unsigned kLeastStride = 10, kWidestStride = 20, kFootprint = 100;

  static std::string stride_bin(unsigned bits) { return fmt::format("cache/stride-bit-{}", bits); }
  static std::string lines_bin(Addr lines) { return fmt::format("cache/lines-{:02}", lines); }

  // A few lines are whole, or all of them. The others have one cell, anywhere.
  void lay_out(Draft& draft, Addr lines, Addr stride, bool are_all_whole) {
    Random& random = draft.random;
    const Addr base =
        kPlainAddress + kLineBytes * random.below(stride >> kLeastStride != 0 ? 16 : 64);
    are_all_whole &= draft.mix.reach >= kRoomForAFootprint;
    if (are_all_whole) draft.lengthen_to(2 * draft.length());
    std::vector<Addr> addresses;
    lines_.assign(lines, {});
    for (Addr line = 0; line < lines; ++line) {
      const bool is_whole =
          draft.has(Feature::shared_lines) && (are_all_whole || random.below(lines) < 3);
      // With hundreds of cells, one for each doubleword will do.
      const Addr step = are_all_whole ? 8 : widest_,
                 first = widest_ * random.below((is_whole ? step : kLineBytes) / widest_);
      for (Addr offset = first; offset < (is_whole ? kLineBytes : first + 1); offset += step) {
        lines_[line].push_back(addresses.size());
        addresses.push_back(base + line * stride + offset);
      }
    }
    addresses.push_back(base + (lines - 1) * stride +
                        std::max(kLineBytes, draft.script().cache_block));
    draft.set_cells(addresses, 4);
  }

  static void add_all(Draft& draft, Action::Type type, const std::vector<CellId>& cells) {
    for (const CellId cell : cells) draft.add_access(type, cell);
  }

  // Every line, up or down, with many misses under way at once.
  void sweep(Draft& draft) const {
    Random& random = draft.random;
    const unsigned store_percent = random.pick({0U, 0U, 30U, 100U});
    const std::size_t count = lines_.size(), step = random.one_in(3) ? count - 1 : 1;
    for (std::size_t done = 0, line = random.below(count); done < count;
         ++done, line = (line + step) % count)
      draft.add_access(random.percent(store_percent) ? Action::store : Action::load,
                       random.pick(lines_[line]));
  }

  Offer offer_;
  unsigned widest_;
  std::vector<std::vector<CellId>> lines_;
  Bins hits_;
};

}  // namespace

IdiomRow evictions() {
  return {.needs = {Feature::evictions, Feature::streams},
          .owns = {"cache/"},
          .make = make_idiom<Evictions>};
}

}  // namespace i2e::stress::idioms
