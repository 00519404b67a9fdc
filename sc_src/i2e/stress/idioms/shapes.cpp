// Litmus shapes among other actions. Each core repeats its role, so that roles meet although
// the cores drift apart.

#include "i2e/stress/idioms/shape.h"

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Shapes final : public Idiom {
 public:
  unsigned plan(Draft& draft, const Aim& /*aim*/) override {
    shape_.plan(draft);
    shape_.draw(draft);
    return draft.random.pick({0U, 4U, 40U});
  }

  void add(Draft& draft) override { shape_.add_role(draft); }

 private:
  Shape shape_;
};

}  // namespace

IdiomRow shapes() { return {.make = make_idiom<Shapes>}; }

}  // namespace i2e::stress::idioms
