// Runs of a machine with store buffers, three bytes an event, with repeated values and mixed sizes.
// A stronger model refutes them only by cases, so they reach far into the explanation. Mutating
// text hardly ever makes these: one changed digit leaves a value that nothing writes.
#include <array>
#include <cstring>
#include <vector>

#include "fuzz/support.h"
#include "i2e/check/black_box/black_box.h"

namespace i2e::fuzz {
namespace {

using Memory = std::array<char, 16>;

void write(Memory& memory, const Event& event) {
  std::memcpy(&memory[event.address], &event.written, event.size);
}

}  // namespace

void run(std::string_view input) {
  constexpr std::size_t kMostEvents = 20;
  constexpr std::array kKinds = {EventKind::store, EventKind::store, EventKind::load,
                                 EventKind::load, EventKind::amo};
  BlackBox box(input.size() % 2 == 0 ? Model::sc : trace_model_for(input));
  Memory memory = {};
  std::array<std::vector<Event>, 3> buffers;
  for (std::size_t at = 0; at + 3 <= input.size() && at < 3 * kMostEvents; at += 3) {
    const unsigned what = std::uint8_t(input[at]), where = std::uint8_t(input[at + 1]),
                   who = std::uint8_t(input[at + 2]);
    Event event = {.kind = kKinds[what % kKinds.size()],
                   .size = std::uint8_t(1 << where / 16 % 4),
                   .core = CoreId(who % buffers.size()),
                   .written = what / 64};
    event.address = where % 16 & -unsigned{event.size};
    std::vector<Event>& buffer = buffers[event.core];
    Memory seen = memory;
    for (const Event& store : buffer) write(seen, store);
    std::memcpy(&event.read, &seen[event.address], event.size);
    if (event.writes()) buffer.push_back(event);
    if (event.kind == EventKind::amo || who >= 192) {
      for (const Event& store : buffer) write(memory, store);
      buffer.clear();
    }
    box.add(event, at / 3 + 1);
  }
  const BlackBox::Verdict verdict = box.decide();
  require(verdict.finding.status != Status::failed ||
              (!verdict.lines.empty() && !verdict.picture.empty()),
          "a violation names its lines, and has a picture");
}

}  // namespace i2e::fuzz
