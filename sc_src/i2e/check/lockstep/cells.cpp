#include "i2e/check/lockstep/cells.h"

#include <unordered_map>

namespace i2e::lockstep {
namespace {

bool any_cell_in(const State& state, Addr first, unsigned count) {
  for (unsigned i = 0; i < count; ++i) {
    if (state.find_cell(first + i) != nullptr) return true;
  }
  return false;
}

// A cell without a size reaches as far as its alignment and its neighbours let it.
unsigned extent(const State& state, const Cell& cell) {
  if (cell.size != 0) return cell.size;
  unsigned size = 8;
  while (!is_aligned(cell.address, size) || any_cell_in(state, cell.address + 1, size - 1)) {
    size /= 2;
  }
  return size;
}

Cell* cell_holding(const State& state, Addr byte) {
  for (Addr alignment = 1; alignment <= 8; alignment *= 2) {
    Cell* cell = state.find_cell(byte & ~(alignment - 1));
    if (cell != nullptr) return byte - cell->address < extent(state, *cell) ? cell : nullptr;
  }
  return nullptr;
}

void narrow_to_byte(Cell& cell, const History& whole, unsigned shift) {
  cell.size = 1;
  cell.history.take_part(whole, shift, mask_of(1));
  cell.index.clear();
  for (const View* view : cell.views) {
    if (view == nullptr) continue;
    for (Buffered* entry = view->oldest; entry != nullptr; entry = entry->younger) {
      entry->value = (entry->value >> shift) & mask_of(1);
    }
  }
}

// All but the history.
void clone_cell(State& state, const Cell& cell, Cell& clone) {
  clone.guessed = cell.guessed;
  clone.run_start = cell.run_start;
  clone.before_run = cell.before_run;
  std::unordered_map<const Buffered*, Buffered*> clones;
  for (const View* view : cell.views) {
    if (view == nullptr) continue;
    View& added = state.add_view(clone, view->core());
    added.cursor = view->cursor;
    added.cursor_origin = view->cursor_origin;
    for (const Buffered* entry = view->oldest; entry != nullptr; entry = entry->younger) {
      clones[entry] = &(state.entries.take() = *entry);
      // A copy is linked to its store below, once that has a clone too.
      Buffered stand_in;
      state.enqueue(added, *clones[entry], entry->is_copy() ? &stand_in : nullptr);
    }
  }
  // NOLINTNEXTLINE(bugprone-nondeterministic-pointer-iteration-order): each is linked by itself.
  for (const auto& [entry, added] : clones) {
    added->store = clones.at(entry->store);
    added->next_copy = entry->next_copy != nullptr ? clones.at(entry->next_copy) : nullptr;
  }
}

void split_into_bytes(State& state, Cell& cell) {
  cell.default_size = extent(state, cell);
  for (unsigned i = 1; i < cell.default_size; ++i) {
    Cell& byte = state.add_cell(cell.address + i, 1);
    clone_cell(state, cell, byte);
    narrow_to_byte(byte, cell.history, 8 * i);
  }
  narrow_to_byte(cell, cell.history, 0);
}

[[gnu::noinline]] Cell* claim_sized(State& state, Addr address, std::uint8_t size) {
  state.any_sized = true;
  if (is_aligned(address, size) && !any_cell_in(state, address, size) &&
      cell_holding(state, address) == nullptr) {
    return &state.add_cell(address, size);
  }
  for (Addr byte = address; byte != address + size; ++byte) {
    Cell* cell = cell_holding(state, byte);
    if (cell == nullptr) {
      state.add_cell(byte, 1).default_size = byte == address ? size : 1;
    } else if (cell->size != 1) {
      split_into_bytes(state, *cell);
    }
  }
  return size == 1 ? state.find_cell(address) : nullptr;
}

}  // namespace

std::uint8_t implied_size(const State& state, const Event& event) {
  if (!state.any_sized) return 0;
  const Cell* cell = state.find_cell(event.address);
  const View* view = event.kind == EventKind::perform ? state.find_view(cell, event.core) : nullptr;
  if (view != nullptr) {
    for (const Buffered* entry = view->oldest; entry != nullptr; entry = entry->younger) {
      if (!entry->is_copy() && entry->address == event.address && entry->size != 0) {
        return entry->size;
      }
    }
  }
  if (cell != nullptr) return cell->default_size;
  const Cell* around = cell_holding(state, event.address);
  return around != nullptr && around->size != 0 ? 1 : 0;
}

Word read_memory(const State& state, Addr address, std::uint8_t size) {
  const Cell* const exact = state.find_cell(address);
  if (size == 0 || (exact != nullptr && exact->size == size))
    return exact != nullptr ? exact->history.latest().value : 0;
  Word value = 0;
  for (unsigned n = 0; n < size; ++n) {
    if (const Cell* const cell = cell_holding(state, address + n)) {
      value |= (cell->history.latest().value >> 8 * (address + n - cell->address) & 0xff) << 8 * n;
    }
  }
  return value;
}

Cell* claim_cells(State& state, Addr address, std::uint8_t size) {
  Cell* exact = state.find_cell(address);
  if (exact != nullptr && exact->size == size) return exact;
  if (size == 0) return &state.add_cell(address, 0);
  return claim_sized(state, address, size);
}

}  // namespace i2e::lockstep
