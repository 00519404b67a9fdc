#include "i2e/stress/idioms/idioms.h"

#include <array>

namespace i2e::stress {

std::span<const IdiomRow> usual_idioms() {
  using namespace idioms;
  static const std::array rows = {
      // These may take features away, or lead the program.
      reservations(), crowds(), in_step(),
      // These add actions.
      plain(), amos(), fences(), arithmetic(), branches(), shapes(),
      // These choose the cells, and the bytes and values of each access.
      sizes(), overlaps(), values(), addresses(),
      // These need to know all that.
      locks(), dependencies(), annotations()};
  return rows;
}

}  // namespace i2e::stress
