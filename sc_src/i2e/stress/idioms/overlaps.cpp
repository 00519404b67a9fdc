// Accesses to parts of a cell, which overlap in every way.

#include <fmt/format.h>

#include <array>
#include <utility>

#include "i2e/base/extent.h"

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Overlaps final : public Idiom {
 public:
  explicit Overlaps(const Offer& offer) : sizes_(offer.features.sizes()) {}

  unsigned plan(Draft& draft, const Aim& aim) override {
    is_on_ = draft.has(Feature::overlap) && (aim || draft.random.percent(40));
    if (is_on_) draft.mix.cell_size = sizes_.back();
    return 0;
  }

  void dress(Draft& draft, Action& access) override {
    if (!is_on_ || access.size != 0) return;
    const std::uint8_t size = draft.random.pick(sizes_);
    if (size < draft.least_size(access.type) || size >= draft.mix.cell_size) return;
    access.size = size;
    access.offset = size * draft.random.below(draft.mix.cell_size / size);
  }

  // How an access lies to the last write to its doubleword.
  void count(const Program& /*program*/, std::span<const Retired> accesses) override {
    std::array<std::pair<Extent, CoreId>, 64> last_writes = {};  // by a hash of the doubleword
    for (const Retired& access : accesses) {
      const Extent bytes(access.address, access.size);
      auto& [last, writer] = last_writes[bytes.doubleword() * 0x9e3779b97f4a7c15 >> 58];
      if (last != bytes && last.doubleword() == bytes.doubleword() && last.size() != 0) {
        const unsigned relation = last.covers(bytes) ? 0 : bytes.covers(last) ? 1 : 2;
        ++hits_[6 * access.writes + 2 * relation + (writer != access.core)];
      }
      if (!access.writes) continue;
      last = bytes;
      writer = access.core;
    }
  }

  void take_bins(Bins& bins) override {
    if (sizes_.size() == 1) return;
    unsigned index = 0;
    for (const char* access : {"read", "write"}) {
      for (const char* relation : {"inside", "around", "beside"}) {
        for (const char* writer : {"own", "other"}) {
          bins[fmt::format("overlap/{}-{}-{}", access, relation, writer)] +=
              std::exchange(hits_[index++], 0);
        }
      }
    }
  }

 private:
  std::vector<std::uint8_t> sizes_;
  bool is_on_ = false;
  std::array<std::uint64_t, 12> hits_ = {};  // in the order of take_bins()
};

}  // namespace

IdiomRow overlaps() {
  return {.needs = {Feature::overlap},
          .owns = {"overlap/", "read/merged"},
          .make = make_idiom<Overlaps>};
}

}  // namespace i2e::stress::idioms
