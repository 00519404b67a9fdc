// cbo.zero, cbo.clean, cbo.flush, cbo.inval and the prefetches, on the lines that are being raced
// on.

#include <optional>

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class CacheBlocks final : public Idiom {
 public:
  unsigned plan(Draft& draft, const Aim& aim) override {
    using enum Spelling;
    kinds_.clear();
    owned_.reset();
    const auto offer = [&](Feature feature, std::string_view bin,
                           std::initializer_list<Spelling> kinds) {
      if (draft.takes(feature, aim.bin.starts_with(bin), 25)) kinds_.insert(kinds_.end(), kinds);
    };
    // A zero over a zero would look to some cores' SC like no write.
    if (!draft.mix.names_every_store)
      offer(Feature::block_zero, "kind/cbo.zero", {block_zero, block_zero});
    offer(Feature::block_clean, "kind/cbo.clean", {block_clean, block_flush});
    offer(Feature::prefetch, "kind/prefetch", {prefetch_r, prefetch_w, prefetch_i});
    if (draft.takes(Feature::block_invalidate, aim.bin == "kind/cbo.inval", 20))
      owned_ = draft.add_cell();
    // Where every block is cleared, a zero that should not be there has an excuse.
    zeroed_ = draft.random.one_in(3) ? std::nullopt
                                     : std::optional(draft.cell_ranked(draft.random.below(2)));
    owner_ = draft.random.below(draft.cores());
    return (kinds_.empty() ? 0 : draft.random.pick({3U, 10U})) + (owned_ ? 10 : 0);
  }

  void add(Draft& draft) override {
    Random& random = draft.random;
    if (owned_ && (kinds_.empty() || random.one_in(2))) return add_to_owned(draft, *owned_);
    Action action = {
        .type = Action::other, .cell = draft.draw_cell(), .spelling = random.pick(kinds_)};
    if (action.spelling == Spelling::block_zero) action.cell = zeroed_.value_or(action.cell);
    if (action.spelling == Spelling::block_zero && !may_clear(draft, action.cell)) return;
    draft.add(action);
    // This meets the operation while it is under way.
    if (!random.one_in(3))
      draft.add_access(random.pick({Action::load, Action::store}), action.cell);
  }

 private:
  // Only a block that one core alone writes can be invalidated with no loss.
  void add_to_owned(Draft& draft, CellId cell) const {
    if (draft.core() != owner_) return draft.add_access(Action::load, cell);
    draft.add_access(Action::store, cell);
    draft.add({.type = Action::other, .cell = cell, .spelling = Spelling::block_invalidate});
    if (draft.random.one_in(2)) draft.add_access(Action::load, cell);
  }

  // Not a block with a lock in it, or with too many cells.
  static bool may_clear(const Draft& draft, CellId cell) {
    const Script& script = draft.script();
    const auto shares = [&](const Script::Cell& other) {
      return (other.address ^ script.cells[cell].address) < script.cache_block;
    };
    return !(draft.mix.has_loops && shares(script.cells[draft.spare_cell()])) &&
           std::ranges::count_if(script.cells, shares) <= kStoresOfABlock;
  }

  std::vector<Spelling> kinds_;
  std::optional<CellId> owned_;
  std::optional<CellId> zeroed_;
  unsigned owner_ = 0;
};

}  // namespace

IdiomRow cache_blocks() {
  return {.needs = kBlockOperations,
          .owns = {"kind/cbo", "kind/prefetch"},
          .make = make_idiom<CacheBlocks>};
}

}  // namespace i2e::stress::idioms
