#pragma once

// Finds the write that a load read. Of several that fit, it takes the one that rules out the least.

#include <cstdint>

#include "i2e/check/lockstep/state.h"

namespace i2e::lockstep {

// A write's place in coherence order, comparable between the bytes of one load.
using Order = std::uint64_t;
inline constexpr Order kLastOrder = ~Order{0};

// What a load asks of one cell.
struct Query {
  Word value = 0;
  Tag from = kNoTag;
  Time alive_at = 0;  // memory must not have overwritten the value before this time

  // For a load of several cells: its size, and which of the writes that cover it may be read.
  std::uint8_t size = 0;
  Order first = 0;
  Order end = kLastOrder;

  bool is_covered_by(const Origin& write) const { return write.span == 0 || write.span >= size; }
  bool names(Tag tag) const {
    return from == kNoTag || tag == from || (tag == kNoTag && from != kInitialTag);
  }
  // Whether the load names this very write, so that no other need be looked for.
  bool is_answered_by(const Write& write) const {
    return from != kNoTag && write.tag == from && size == 0;
  }
  bool accepts(Word written, Tag tag, const Origin& write, Order order) const {
    return written == value && order >= first &&
           (!is_covered_by(write) || (order < end && names(tag)));
  }
  bool accepts(const Write& write) const {
    return accepts(write.value, write.tag, write.origin, write.mts);
  }
  bool accepts(const Buffered& entry) const {
    return accepts(entry.value, entry.tag, entry.store->origin, order_of(entry));
  }
  // Buffered stores follow memory. A narrow one may yet perform after any other.
  Order order_of(const Buffered& entry) const {
    const Origin& store = entry.store->origin;
    if (!is_covered_by(store)) return kLastOrder;
    return Order{1} << 63 | (entry.number << 16 & kLastOrder >> 2) | store.core;
  }
};

struct Source {
  enum class Where : std::uint8_t { nowhere, history, own_buffer, other_buffer };

  Where where = Where::nowhere;
  bool guessed = false;  // another write fits too, and might rule out less
  Version version = 0;
  Buffered* entry = nullptr;

  explicit operator bool() const { return where != Where::nowhere; }
};

// The paper's noCycle, for a copy of `store` into the buffer of `view`.
bool can_copy(State& state, Buffered& store, const View& view);

// Whether the load could have read a version that has left the window.
inline bool may_read_forgotten(const View& view, const Query& query) {
  const History& history = view.cell->history;
  return view.cursor < history.oldest() && history[history.oldest()].mts > query.alive_at &&
         history.may_have_forgotten(query.value);
}

Source find_source(State& state, const View& view, const Query& query);

// The sources of a load of several cells.
struct Sources {
  std::array<Source, 8> of_piece;
  int unexplained = -1;          // a piece that has no source even on its own
  const Origin* torn = nullptr;  // or else a write that it saw together with older bytes
};

// When the source became visible to the core of `view`.
Time visible_since(const View& view, const Source& source);

// Finds sources that an aligned load can have seen together.
bool find_sources(State& state, const Access& access, const Query& whole, Sources& sources);

// Whether `from` names a write that gives the load only some of its bytes.
bool names_narrow_write(const State& state, const Access& access, const Query& whole);

}  // namespace i2e::lockstep
