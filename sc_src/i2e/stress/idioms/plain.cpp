// Loads and stores.

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Plain final : public Idiom {
 public:
  unsigned plan(Draft& draft, const Aim& /*aim*/) override {
    loads_ = draft.random.pick({8U, 24U, 48U});
    stores_ = draft.random.pick({6U, 16U, 32U});
    return loads_ + stores_;
  }

  void add(Draft& draft) override {
    const bool loads = draft.random.below(loads_ + stores_) < loads_;
    draft.add_access(loads ? Action::load : Action::store, draft.draw_cell());
  }

 private:
  unsigned loads_ = 0;
  unsigned stores_ = 0;
};

}  // namespace

IdiomRow plain() { return {.make = make_idiom<Plain>}; }

}  // namespace i2e::stress::idioms
