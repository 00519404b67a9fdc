#include "i2e/stress/idioms/idioms.h"

#include <array>

namespace i2e::stress {

std::span<const IdiomRow> usual_idioms() {
  using namespace idioms;
  static const std::array rows = {
      // These may take features away, or lead the program.
      reservations(), crowds(), sharing(), in_step(),
      // These add actions.
      plain(), amos(), fences(), arithmetic(), branches(), shapes(), bursts(), traps(),
      // These choose the bytes of each access, and how it is spelled.
      sizes(), overlaps(), misaligned(), spellings(), paging(), speculation(),
      // These lay the cells out, and choose what is stored in them.
      evictions(), values(), addresses(),
      // These need to know all that.
      polling(), retries(), locks(), cache_blocks(), uncached(), dependencies(), annotations()};
  return rows;
}

}  // namespace i2e::stress
