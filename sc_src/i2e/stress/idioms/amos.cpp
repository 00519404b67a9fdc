// Atomic read-modify-writes, and the operation of each.

#include <fmt/format.h>

#include <array>
#include <utility>

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

constexpr unsigned kOps = static_cast<unsigned>(Op::compare_swap) + 1;

std::string bins_of(unsigned op) {
  return fmt::format("atomic/{}-", Features{Feature::amoswap + op}.to_string());
}

class Amos final : public Idiom {
 public:
  explicit Amos(const Offer& offer) : offered_(offer.features) {}

  unsigned plan(Draft& draft, const Aim& aim) override {
    ops_.clear();
    for (unsigned op = 0; op < kOps; ++op) {
      if (!draft.has(Feature::amoswap + op)) continue;
      const bool is_wanted = aim && aim.bin.starts_with(bins_of(op));
      ops_.insert(ops_.end(), is_wanted ? kOps : 1, static_cast<Op>(op));
    }
    if (ops_.empty()) return 0;
    return aim ? 16 : draft.random.pick({0U, 1U, 8U});
  }

  void add(Draft& draft) override {
    const Action amo = draft.make_access(Action::amo, draft.draw_cell());
    // A compare-and-swap has a chance only with a value that the cell has held.
    if (amo.op == Op::compare_swap)
      draft.add({.cell = amo.cell, .result = amo.result, .size = amo.size, .offset = amo.offset});
    draft.add(amo);
  }

  void dress(Draft& draft, Action& access) override {
    if (access.type == Action::amo) access.op = draft.random.pick(ops_);
  }

  void count(const Program& /*program*/, std::span<const Retired> accesses) override {
    for (const Retired& access : accesses) {
      if (access.kind != Kind::amo) continue;
      Hits& hits = hits_[static_cast<unsigned>(access.op)];
      ++hits.by_size[access.size];
      ++(access.written == access.read ? hits.kept : hits.replaced);
    }
  }

  void take_bins(Bins& bins) override {
    for (unsigned op = 0; op < kOps; ++op) {
      if (!offered_.has(Feature::amoswap + op)) continue;
      const Hits hits = std::exchange(hits_[op], {});
      const std::string start = bins_of(op);
      for (const unsigned size : offered_.sizes()) {
        if (size >= 4 || offered_.has(Feature::narrow_amo))
          bins[start + std::to_string(size)] += hits.by_size[size];
      }
      if (static_cast<Op>(op) < Op::min) continue;
      bins[start + "kept"] += hits.kept;
      bins[start + "replaced"] += hits.replaced;
    }
  }

 private:
  struct Hits {
    std::array<std::uint64_t, 9> by_size = {};
    std::uint64_t kept = 0;
    std::uint64_t replaced = 0;
  };

  Features offered_;
  std::vector<Op> ops_;
  std::array<Hits, kOps> hits_;
};

}  // namespace

IdiomRow amos() {
  return {.needs = kAmoOps,
          .owns = {"atomic/amo", "kill/atomic", "replay/atomic"},
          .make = make_idiom<Amos>};
}

}  // namespace i2e::stress::idioms
