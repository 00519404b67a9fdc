#include "i2e/check/lockstep/state.h"

#include <limits>

namespace i2e::lockstep {
namespace {

// A model without an ib keeps old values only to explain a stale read.
constexpr std::uint32_t kWindowForReports = 16;
// How many cells can fill their window. Without a bound, memory would go on growing for as long
// as a large working set takes to be written that often.
constexpr std::uint64_t kFullWindows = 1024;
// Only a store that never performs gets a buffer this long. Under WMM-S a load searches the
// buffers.
constexpr std::uint64_t kMostBuffered = 1 << 20;
constexpr std::uint64_t kMostBufferedWithCopies = 1 << 14;

}  // namespace

State::State(Model checked, std::uint32_t kept)
    : model(checked),
      window(has_ib() ? std::max(kept, 1U) : kWindowForReports),
      spare_versions(kFullWindows * window),
      most_buffered(model == Model::wmm_s ? kMostBufferedWithCopies : kMostBuffered) {}

void State::reset() {
  position = 0;
  any_sized = false;
  for (Core& core : cores) {
    core.buffered = core.stores_retired = core.stores_performed = 0;
    core.guessed = core.has_reservation = false;
    core.reservation.kind = EventKind::init;
  }
  cells.clear();
  views.clear();
  entries.clear();
  cell_map.clear();
}

[[gnu::noinline]] void State::add_core(CoreId id) {
  if (id >= cores.size()) cores.resize(id + 1);
  cores[id].seen = true;
  if (model == Model::wmm_d) cores[id].stamps.resize(std::numeric_limits<Reg>::max() + 1);
}

Cell& State::add_cell(Addr address, std::uint8_t size) {
  Cell& cell = cells.take();
  cell.address = address;
  cell.next_byte = nullptr;
  cell.size = cell.default_size = size;
  cell.guessed = false;
  cell.history.restart();
  cell.index.clear();
  cell.run_start = 0;
  cell.before_run = 0;
  cell.views.clear();
  cell.first_pending = cell.last_pending = nullptr;
  cell_map.insert(address, cell);
  return cell;
}

View& State::add_view(Cell& cell, CoreId core) {
  View& view = views.take();
  view.cell = &cell;
  view.cursor_origin.core = core;
  view.oldest = view.youngest = nullptr;
  view.cursor = 0;
  std::uint32_t& seat = cores[core].seat;
  if (seat == Core::kNoSeat) seat = seats++;
  if (seat >= cell.views.size()) cell.views.resize(seat + 1);
  cell.views[seat] = &view;
  return view;
}

const Buffered* State::oldest_entry(const Core* core) const {
  const Buffered* oldest = nullptr;
  // A store goes before any copy, since a copy may rest on a guess.
  const auto rank = [](const Buffered& entry) {
    return std::pair(entry.is_copy(), entry.origin.position);
  };
  for (const Buffered* entry : entries.taken()) {
    if (entry->view == nullptr) continue;
    if (core != nullptr && core != &cores[entry->view->core()]) continue;
    if (oldest == nullptr || rank(*entry) < rank(*oldest)) oldest = entry;
  }
  return oldest;
}

}  // namespace i2e::lockstep
