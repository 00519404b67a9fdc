// Instructions that join two results, and so make longer chains of dependencies.

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Arithmetic final : public Idiom {
 public:
  unsigned plan(Draft& draft, const Aim& /*aim*/) override { return draft.random.pick({0U, 4U}); }

  void add(Draft& draft) override {
    draft.add({.type = Action::alu,
               .op = draft.random.pick({Op::add, Op::bit_xor, Op::sub}),
               .result = draft.next_result(),
               .address_source = draft.recent_result(),
               .data_source = draft.recent_result()});
  }
};

}  // namespace

IdiomRow arithmetic() { return {.make = make_idiom<Arithmetic>}; }

}  // namespace i2e::stress::idioms
