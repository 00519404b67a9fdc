#include "i2e/check/trace/race_meter.h"

#include <fmt/format.h>

#include <algorithm>

namespace i2e {
namespace {

constexpr unsigned kSlotBits = 13;

// 0xff in each byte of the word whose bit is set.
constexpr Word spread(std::uint8_t bytes) {
  const Word bits = bytes * Word{0x0101010101010101} & 0x8040201008040201;
  return ((bits + 0x7f7f7f7f7f7f7f7f) >> 7 & 0x0101010101010101) * 0xff;
}

}  // namespace

RaceMeter::Sight& RaceMeter::slot(std::vector<Sight>& table, Addr key, CoreId core) {
  if (table.empty()) table.resize(1 << kSlotBits);
  return table[(key + (Word{core} << 40)) * 0x9e3779b97f4a7c15 >> (64 - kSlotBits)];
}

void RaceMeter::observe(const Event& event, std::uint64_t position) {
  starts_as_zero_ &= event.kind != EventKind::init;
  if (event.kind == EventKind::init || event.kind == EventKind::perform) return;
  if (event.core >= cores_.size()) cores_.resize(event.core + 1);
  Core& core = cores_[event.core];
  returns_ += core.events != 0 && core.last_event != events_ ? 1 : 0;
  core = {core.events + 1, ++events_, position};
  observe_in_word(event);
  // What a misaligned store leaves in the next word must not look like another core's.
  if (const unsigned here = 8 - event.address % 8; event.size > here && event.writes()) {
    Event rest = event;
    rest.kind = EventKind::store;
    rest.address += here;
    rest.size -= here;
    rest.written >>= 8 * here;
    observe_in_word(rest);
  }
}

void RaceMeter::observe_in_word(const Event& event) {
  const bool reads = event.reads() && !event.read_is_unknown;
  if (!reads && !event.writes()) return;
  const unsigned offset = event.size == 0 ? 0 : event.address % 8;
  const Addr key = event.address - offset;
  const auto bytes =
      static_cast<std::uint8_t>(event.size == 0 ? 0xff : ((1U << event.size) - 1) << offset);
  const Word mask = spread(bytes);
  Sight& sight = slot(sights_, key, event.core);
  Sight& last_write = slot(last_writes_, key, 0);
  const bool is_untouched = !sight.is_used;
  if (sight.key != key || sight.core != event.core) sight = {.key = key, .core = event.core};
  sight.is_used = true;
  if (reads) {
    const Word value = event.read << 8 * offset & mask;
    const bool was_just_written =
        last_write.is_used && last_write.key == key && last_write.core != event.core &&
        (last_write.known & bytes) != 0 &&
        ((last_write.value ^ value) & mask & spread(last_write.known)) == 0;
    const bool is_fresh =
        (sight.known & bytes) != 0
            ? ((sight.value ^ value) & mask & spread(sight.known)) != 0
            : value != 0 && (was_just_written || (starts_as_zero_ && is_untouched));
    if (is_fresh) sight.foreign |= bytes;
    ++reads_;
    fresh_reads_ += is_fresh ? 1 : 0;
    foreign_reads_ += (sight.foreign & bytes) != 0 ? 1 : 0;
    sight.value = (sight.value & ~mask) | value;
  }
  if (event.writes()) {
    const Word value = event.written << 8 * offset & mask;
    sight.value = (sight.value & ~mask) | value;
    sight.foreign &= ~bytes;
    last_write = {key, value, event.core, true, bytes};
  }
  sight.known |= bytes;
}

std::string RaceMeter::summary(const Names& names) const {
  std::string text = fmt::format("{} of {} reads saw another core's write, {} of them a new one",
                                 foreign_reads_, reads_, fresh_reads_);
  if (hardly_raced())
    text += "\nwarning: the cores hardly raced, so this pass says little of their ordering";
  // Where the lines go core by core, every core but the last seems to stop.
  constexpr std::uint64_t kLongSilence = 200;
  const auto active = std::ranges::count_if(cores_, &Core::events);
  for (std::size_t id = 0; id < cores_.size(); ++id) {
    const Core& core = cores_[id];
    const std::uint64_t silence = events_ - core.last_event;
    const bool did_little = core.events * 8 * active < events_;
    if (core.events == 0 || (returns_ == 0 && !did_little) || silence < kLongSilence ||
        4 * silence < events_)
      continue;
    text += fmt::format(
        "\nwarning: core {} stopped retiring at {}, and others retired {} events after it", id,
        names.position(core.position), silence);
  }
  return text;
}

}  // namespace i2e
