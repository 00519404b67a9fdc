// Races in S-mode: through a second virtual address, through a page that has just been remapped,
// and after the TLB has been emptied.

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Paging final : public Idiom {
 public:
  unsigned plan(Draft& draft, const Aim& aim) override {
    constexpr Addr kMapped = 1 << 20;
    synonym_percent_ = remap_percent_ = 0;
    if (!draft.takes(Feature::paging, bool(aim), 35)) return 0;
    draft.turn_paging_on();
    draft.mix.reach = std::min(draft.mix.reach, kMapped);
    if (draft.takes(Feature::synonyms, aim.bin == "kind/synonym", 60)) synonym_percent_ = 40;
    if (draft.takes(Feature::remaps, aim.bin == "kind/remapped", 50))
      remap_percent_ = draft.random.pick({5U, 25U});
    return draft.random.pick({0U, 1U, 3U}) + (aim ? 1 : 0);
  }

  void add(Draft& draft) override {
    draft.add({.type = Action::other, .spelling = Spelling::sfence});
  }

  // An SC may fail through another address than its LR's, and no more.
  void dress(Draft& draft, Action& access) override {
    if (synonym_percent_ != 0 && draft.random.percent(synonym_percent_))
      access.route = Route::synonym;
    const bool stays_in_page =
        access.offset % draft.size_of(access) == 0 && access.spelling == Spelling::plain;
    if (remap_percent_ != 0 && stays_in_page && access.type <= Action::amo &&
        draft.random.percent(remap_percent_))
      access.route = Route::remapped;
  }

 private:
  unsigned synonym_percent_ = 0;
  unsigned remap_percent_ = 0;
};

}  // namespace

IdiomRow paging() {
  return {.needs = {Feature::paging},
          .owns = {"kind/paged", "kind/sfence", "kind/synonym", "kind/remapped"},
          .make = make_idiom<Paging>};
}

}  // namespace i2e::stress::idioms
