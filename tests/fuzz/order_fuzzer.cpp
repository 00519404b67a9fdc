// Short traces of repeated values and mixed sizes, three bytes an event, on into the explanation.
// Mutating text hardly ever makes these: one changed digit leaves a value that nothing writes.
#include <array>
#include <vector>

#include "fuzz/support.h"
#include "i2e/check/black_box/black_box.h"

namespace i2e::fuzz {

void run(std::string_view input) {
  constexpr std::size_t kMostEvents = 24;
  constexpr std::array kKinds = {EventKind::store, EventKind::store, EventKind::load,
                                 EventKind::amo};
  BlackBox box(trace_model_for(input));
  // A read takes each byte from some time of the past, so that most need a proof by cases.
  std::vector<std::array<std::uint8_t, 16>> memories(1);
  for (std::size_t at = 0; at + 3 <= input.size() && at < 3 * kMostEvents; at += 3) {
    const unsigned what = std::uint8_t(input[at]), where = std::uint8_t(input[at + 1]),
                   when = std::uint8_t(input[at + 2]);
    Event event = {.kind = kKinds[what % 4],
                   .size = std::uint8_t(1 << what / 4 % 4),
                   .core = CoreId(what / 16 % 4),
                   .written = what / 64};
    event.address = where % 16 & -unsigned{event.size};
    std::array<std::uint8_t, 16> memory = memories.back();
    for (unsigned byte = 0; byte < event.size; ++byte) {
      const std::size_t age = 2 * byte < event.size || where < 192 ? when % 4 : when / 4 % 4;
      event.read |=
          Word{memories[memories.size() - 1 - age % memories.size()][event.address + byte]}
          << 8 * byte;
      memory[event.address + byte] = event.written >> 8 * byte;
    }
    if (event.writes()) memories.push_back(memory);
    box.add(event, at / 3 + 1);
  }
  const BlackBox::Verdict verdict = box.decide();
  require(verdict.finding.status != Status::failed ||
              (!verdict.lines.empty() && !verdict.picture.empty()),
          "a violation names its lines, and has a picture");
}

}  // namespace i2e::fuzz
