#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "i2e/check/lockstep/containers.h"
#include "i2e/check/lockstep/history.h"
#include "i2e/check/lockstep/value_index.h"
#include "i2e/model/model_name.h"

namespace i2e::lockstep {

struct Cell;
struct View;

// An entry of a store buffer: a store, or under WMM-S a copy of another core's.
struct Buffered {
  View* view = nullptr;  // null once it has left the buffer
  Word value = 0;
  Tag tag = kNoTag;
  Time sts = 0;
  Origin origin;             // the store, or the load that needed the copy
  Addr address = 0;          // of the whole store, which may span several cells
  std::uint8_t size = 0;     // likewise
  std::uint64_t number = 0;  // among its core's stores
  Buffered* younger = nullptr;

  Buffered* store = nullptr;      // itself, unless it is a copy
  Buffered* next_copy = nullptr;  // chains a store and its copies
  Buffered* previous_pending = nullptr;
  Buffered* next_pending = nullptr;
  std::uint64_t visit = 0;  // the last search for a cycle that came by

  bool is_copy() const { return store != this; }
};

// One location: an address without a size, an aligned range always accessed whole, or a byte.
struct alignas(64) Cell {
  Addr address = 0;
  std::uint8_t size = 0;
  std::uint8_t default_size = 0;  // of an event at this address that states none
  bool guessed = false;           // a buffered copy was one of several that fitted
  Cell* next_byte = nullptr;      // of a byte, the one after it, once an access has had both
  std::vector<View*> views;       // by each core's seat; null where it has none
  History history;
  Version run_start = 0;  // every write from this one on is by the same core
  Time before_run = 0;    // when the write before that was
  ValueIndex index;
  // Under WMM-S, the buffered stores of all cores, as they retired.
  Buffered* first_pending = nullptr;
  Buffered* last_pending = nullptr;
};

// What one core has of one cell. With many cores these outgrow the host's cache, so each is one
// line.
struct alignas(64) View {
  Cell* cell = nullptr;
  Buffered* oldest = nullptr;
  Buffered* youngest = nullptr;
  Version cursor = 0;    // older versions have left this core's ib
  Origin cursor_origin;  // always an event of this core

  CoreId core() const { return cursor_origin.core; }
};

// A register's WMM-D timestamp, and the load or atomic that it comes from.
struct Stamp {
  Time time = 0;
  Origin origin;
};

struct Core {
  static constexpr std::uint32_t kNoSeat = ~0U;

  std::uint32_t seat = kNoSeat;  // numbers the cores that access memory, without gaps
  bool seen = false;             // a number that no event has used takes little memory
  std::uint64_t buffered = 0;    // entries, copies included
  std::uint64_t stores_retired = 0;
  std::uint64_t stores_performed = 0;
  Time rts = 0;
  Origin reconcile;
  bool guessed = false;  // since its last Reconcile, a load may have been given too new a version
  bool has_reservation = false;
  std::uint8_t reserved_size = 0;
  Addr reserved_address = 0;
  Time reserved_at = 0;
  Origin reservation;         // the last LR or SC
  std::vector<Stamp> stamps;  // under WMM-D, of each register
};

// The part of an access that falls in one cell.
struct Piece {
  View* view;
  unsigned shift;
  Word mask;

  Word of(Word value) const { return (value >> shift) & mask; }
};

constexpr bool is_valid_size(unsigned size) { return size <= 8 && (size & (size - 1)) == 0; }
constexpr Word mask_of(unsigned size) { return ~Word{0} >> ((64 - 8 * size) & 63); }
constexpr bool is_aligned(Addr address, unsigned size) {
  return size == 0 || (address & (size - 1)) == 0;
}

// An event's cells, by rising address.
struct Access {
  std::uint8_t size = 0;
  std::uint8_t count = 0;
  std::array<Piece, 8> storage;

  std::span<const Piece> pieces() const { return {storage.data(), count}; }
};

struct State {
  State(Model checked, std::uint32_t kept);
  void reset();

  bool has_ib() const { return model >= Model::wmm; }
  // The oldest kept version that the core of `view` may read, of those still in memory at `time`.
  Version first_readable(const View& view, Time time) const {
    const History& history = view.cell->history;
    return has_ib() ? history.first_alive(view.cursor, time) : history.newest();
  }
  Core& core(CoreId id) {
    if (id >= cores.size() || !cores[id].seen) add_core(id);
    return cores[id];
  }
  void add_core(CoreId id);
  Cell* find_cell(Addr address) const { return cell_map.find(address); }
  Cell& add_cell(Addr address, std::uint8_t size);
  View& add_view(Cell& cell, CoreId core);
  View* find_view(const Cell* cell, CoreId core) const {
    if (cell == nullptr) return nullptr;
    const std::uint32_t seat = cores[core].seat;
    return seat < cell->views.size() ? cell->views[seat] : nullptr;
  }
  View& view_of(Cell& cell, CoreId core) {
    View* view = find_view(&cell, core);
    return view != nullptr ? *view : add_view(cell, core);
  }

  // Appends an entry from `entries` to a buffer, as a copy of `store` if that is given.
  void enqueue(View& view, Buffered& added, Buffered* store = nullptr);
  void dequeue(View& view);
  // The oldest entry of a core's buffer, or of any core's. Slow.
  const Buffered* oldest_entry(const Core* core) const;

  Model model;
  std::uint32_t window;
  std::uint64_t spare_versions;
  std::uint64_t most_buffered;  // entries of one core
  std::uint64_t position = 0;
  // Runs on across resets, which makes every timestamp of an earlier run as good as 0.
  Time gts = 0;
  std::uint64_t searches = 0;
  std::vector<Buffered*> search_stack;
  bool any_sized = false;
  std::vector<Core> cores;
  std::uint32_t seats = 0;
  Pool<Cell> cells;
  Pool<View> views;
  Pool<Buffered> entries;
  AddressMap<Cell> cell_map;
};

inline void State::enqueue(View& view, Buffered& added, Buffered* store) {
  added.view = &view;
  added.younger = added.next_copy = added.next_pending = nullptr;
  added.store = store != nullptr ? store : &added;
  (view.youngest != nullptr ? view.youngest->younger : view.oldest) = &added;
  view.youngest = &added;
  ++cores[view.core()].buffered;
  if (store != nullptr) {
    added.next_copy = std::exchange(store->next_copy, &added);
  } else if (model == Model::wmm_s) {
    Cell& cell = *view.cell;
    added.previous_pending = cell.last_pending;
    (cell.last_pending != nullptr ? cell.last_pending->next_pending : cell.first_pending) = &added;
    cell.last_pending = &added;
  }
}

inline void State::dequeue(View& view) {
  Buffered& entry = *view.oldest;
  view.oldest = entry.younger;
  if (view.oldest == nullptr) view.youngest = nullptr;
  --cores[view.core()].buffered;
  if (model == Model::wmm_s && !entry.is_copy()) {
    Buffered* before = entry.previous_pending;
    Buffered* after = entry.next_pending;
    (before != nullptr ? before->next_pending : view.cell->first_pending) = after;
    (after != nullptr ? after->previous_pending : view.cell->last_pending) = before;
  }
  entry.view = nullptr;
  entries.give_back(entry);
}

}  // namespace i2e::lockstep
