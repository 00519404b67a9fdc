// A core counts up in a cell of its own, and another polls for that count before it replies.

#include <optional>

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Polling final : public Idiom {
 public:
  unsigned plan(Draft& draft, const Aim& aim) override {
    Random& random = draft.random;
    // A legal core may keep a lone store for a million cycles, so few seeds have one, and only one.
    if (!lone_stores_) lone_stores_ = draft.has(Feature::lone_stores) && random.one_in(6) ? 1 : 0;
    const bool has_full_fence = draft.has(Feature::fence_rw_rw);
    drain_ = has_full_fence ? kFullFence : kCommit;
    refresh_ = has_full_fence ? Ordering() : kReconcile;
    if (draft.mix.has_loops || draft.cores() == 1 || !draft.has(fence_feature(drain_)) ||
        (!has_full_fence && !draft.has(Feature::fence_r_r)) ||
        !draft.takes(Feature::polling, aim || lone_stores_ > 0U, 15))
      return 0;
    draft.mix.has_loops = true;
    if (lone_stores_ > 0U) draft.mix.most_rounds = 1;
    cells_.clear();
    // In one line, a core polls the very line that it has just written.
    const bool shares_line = draft.has(Feature::shared_lines) && random.one_in(2);
    for (unsigned core = 0; core < draft.cores(); ++core)
      cells_.push_back(shares_line && core != 0 ? draft.add_neighbour() : draft.add_cell());
    counts_.assign(draft.cores(), 0);
    last_ = draft.cores();
    return random.pick({3U, 8U});
  }

  // It waits only for what has been written already, so no two wait for each other.
  void add(Draft& draft) override {
    constexpr std::int64_t kLargestCount = 127;
    const unsigned core = draft.core();
    if (last_ == core || counts_[core] == kLargestCount) return;
    const bool replies = last_ != draft.cores();
    if (replies)
      draft.add({.type = Action::await,
                 .cell = cells_[last_],
                 .ordering = refresh_,
                 .value = counts_[last_]});
    draft.add_plain_accesses(2);
    const bool is_lone = replies && std::exchange(lone_stores_, 0) > 0U;
    if (is_lone) draft.add({.type = Action::fence, .ordering = drain_});
    draft.add({.type = Action::signal,
               .cell = cells_[core],
               .ordering = is_lone ? Ordering() : drain_,
               .value = ++counts_[core]});
    // Nothing then pushes the store out: its core only polls, for the reply to it.
    if (is_lone) {
      draft.add_to(last_, {.type = Action::await,
                           .cell = cells_[core],
                           .ordering = refresh_,
                           .value = counts_[core]});
      draft.add_to(last_, {.type = Action::signal,
                           .cell = cells_[last_],
                           .ordering = drain_,
                           .value = ++counts_[last_]});
      draft.add({.type = Action::await,
                 .cell = cells_[last_],
                 .ordering = refresh_,
                 .value = counts_[last_]});
    }
    last_ = core;
  }

  void count(const Program& program, std::span<const Retired> accesses) override {
    for (const Retired& access : accesses) {
      if (access.kind == Kind::load && access.read != 0 && access.ends_a_loop(program, 2)) ++hits_;
    }
  }

  void take_bins(Bins& bins) override {
    if (can_poll_) bins["loop/polling"] += std::exchange(hits_, 0);
  }

  explicit Polling(const Offer& offer) : can_poll_(offer.cores > 1) {}

 private:
  bool can_poll_;
  std::optional<unsigned> lone_stores_;  // that this seed has left
  Ordering drain_;
  Ordering refresh_;
  std::vector<CellId> cells_;
  std::vector<std::int64_t> counts_;
  unsigned last_ = 0;  // the core that counted last
  std::uint64_t hits_ = 0;
};

}  // namespace

IdiomRow polling() {
  return {.needs = {Feature::polling}, .owns = {"loop/polling"}, .make = make_idiom<Polling>};
}

}  // namespace i2e::stress::idioms
