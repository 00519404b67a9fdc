#include "i2e/check/lockstep/source.h"

namespace i2e::lockstep {
namespace {

using Where = Source::Where;

constexpr Version kLongestScan = 128;
constexpr unsigned kLongestChain = 4;
constexpr Version kNoVersion = ~Version{0};

// Whether the buffers put `store` at or before `target` in coherence order.
bool precedes(State& state, Buffered& store, const Buffered& target) {
  if (store.view == target.view) return store.number <= target.number;
  const std::uint64_t search = ++state.searches;
  std::vector<Buffered*>& open = state.search_stack;
  open.assign(1, &store);
  while (!open.empty()) {
    const Buffered* next = open.back();
    open.pop_back();
    if (next->view == target.view) {
      if (next->number <= target.number) return true;
      continue;
    }
    for (const Buffered* entry = next; entry != nullptr; entry = entry->next_copy) {
      if (entry->younger == nullptr) continue;
      Buffered* after = entry->younger->store;
      if (std::exchange(after->visit, search) != search) open.push_back(after);
    }
  }
  return false;
}

// The oldest readable version that fits, found from the old end: quick where values repeat.
[[gnu::noinline]] Version search_upwards(const State& state, const View& view, const Query& query) {
  const History& history = view.cell->history;
  const Version first = state.first_readable(view, query.alive_at);
  const Version end = std::min(first + kLongestScan, history.newest() + 1);
  for (Version version = first; version < end; ++version) {
    if (query.accepts(history[version])) return version;
  }
  Version found = kNoVersion;
  view.cell->index.walk(history, end, query.value, [&](Version version) {
    if (query.accepts(history[version])) found = version;
    return true;
  });
  return found;
}

// The same, found from the new end: quick where they do not.
[[gnu::noinline]] Version search_downwards(const State& state, const View& view,
                                           const Query& query) {
  const History& history = view.cell->history;
  const Version first = std::max(view.cursor, history.oldest());
  Version found = kNoVersion;
  unsigned steps = 0;
  view.cell->index.walk(history, first, query.value, [&](Version version) {
    if (!history.is_alive(version, query.alive_at)) return false;
    const Write& write = history[version];
    if (query.accepts(write)) found = version;
    // A tag fits one write only.
    if (found == version && query.is_answered_by(write)) return false;
    return ++steps < kLongestChain || query.from != kNoTag;
  });
  return steps == kLongestChain && query.from == kNoTag ? search_upwards(state, view, query)
                                                        : found;
}

// Few versions are readable as a rule, and those are the ones in the host's cache.
template <class Fits, class Ends>
Version scan_history(const State& state, const View& view, const Query& query, Fits fits,
                     Ends ends) {
  const History& history = view.cell->history;
  const Version newest = history.newest();
  const Version first = state.has_ib() ? std::max(view.cursor, history.oldest()) : newest;
  const Version last_scanned = newest - std::min(newest - first, kLongestScan);
  Version found = kNoVersion;
  for (Version version = newest;; --version) {
    const Write& write = history[version];
    found = fits(write) ? version : found;
    if (write.mts <= query.alive_at || (found == version && ends(write))) return found;
    if (version == last_scanned) break;
  }
  return last_scanned == first ? found : search_downwards(state, view, query);
}

Version search_history(const State& state, const View& view, const Query& query) {
  if (query.from == kNoTag && query.first == 0 && query.end == kLastOrder) {
    // The common case, with nothing in the loop to mispredict but its end.
    return scan_history(
        state, view, query, [&](const Write& write) { return write.value == query.value; },
        [](const Write&) { return false; });
  }
  return scan_history(
      state, view, query, [&](const Write& write) { return query.accepts(write); },
      [&](const Write& write) { return query.is_answered_by(write); });
}

[[gnu::noinline]] Source find_copy(State& state, const View& view, const Query& query) {
  Source found;
  for (Buffered* store = view.cell->first_pending; store != nullptr; store = store->next_pending) {
    if (!query.accepts(*store) || !can_copy(state, *store, view)) continue;
    if (!found) {
      found = {Where::other_buffer, false, 0, store};
      if (query.from != kNoTag && store->tag == query.from) return found;
    } else if (view.youngest != nullptr || !precedes(state, *found.entry, *store)) {
      // Into an empty buffer, the earlier of two ordered stores would be the safe choice.
      found.guessed = true;
      break;
    }
  }
  if (found && view.youngest == nullptr) {
    found.guessed |= state.cores[view.core()].guessed || may_read_forgotten(view, query);
  }
  return found;
}

const Origin& origin_of(const View& view, const Source& source) {
  return source.entry != nullptr ? source.entry->store->origin
                                 : view.cell->history[source.version].origin;
}

// The pieces of an aligned load are read at one time, and the earliest that fits rules out least.
bool find_snapshot(State& state, const Access& access, const Query& whole, Sources& sources) {
  const bool is_atomic = is_aligned(access.storage[0].view->cell->address, access.size);
  Query query = whole;
  const Origin* latest = nullptr;
  for (unsigned i = 0, found = 0, settled = 0; settled < access.count;
       i = i + 1 == access.count ? 0 : i + 1) {
    ++settled;
    const Piece& piece = access.storage[i];
    Source& source = sources.of_piece[i];
    if (i < found && (source.entry != nullptr ||
                      piece.view->cell->history.is_alive(source.version, query.alive_at)))
      continue;
    found = std::max(found, i + 1);
    query.value = piece.of(whole.value);
    source = find_source(state, *piece.view, query);
    if (!source) {
      query.alive_at = whole.alive_at;
      sources.unexplained =
          latest != nullptr && find_source(state, *piece.view, query) ? -1 : static_cast<int>(i);
      sources.torn = latest;
      return false;
    }
    if (const Time since = visible_since(*piece.view, source);
        is_atomic && since > query.alive_at) {
      query.alive_at = since;
      latest = &origin_of(*piece.view, source);
      settled = 1;
    }
  }
  return true;
}

template <class Fits>
bool any_pending(const Piece& piece, Word whole, Fits fits) {
  for (const Buffered* store = piece.view->cell->first_pending; store != nullptr;
       store = store->next_pending) {
    if (store->value == piece.of(whole) && fits(*store)) return true;
  }
  return false;
}

// Memory is older than any buffered store. So a load that sees one has, for each byte that the two
// share, the value of some buffered store. Returns a store of which that cannot be true.
const Origin* torn_copy(const Access& access, Word value, const Sources& sources) {
  const auto is_seen_whole = [&](const Buffered& store) {
    return std::ranges::all_of(access.pieces(), [&](const Piece& piece) {
      return piece.view->cell->address - store.address >= store.size ||
             any_pending(piece, value, [](const Buffered&) { return true; });
    });
  };
  for (unsigned i = 0; i < access.count; ++i) {
    const Source& source = sources.of_piece[i];
    if (source.where == Where::other_buffer && !source.guessed &&
        !any_pending(access.storage[i], value, is_seen_whole))
      return &source.entry->origin;
  }
  return nullptr;
}

}  // namespace

Time visible_since(const View& view, const Source& source) {
  if (source.entry != nullptr) return source.entry->sts;
  const Write& write = view.cell->history[source.version];
  return write.origin.core == view.core() ? write.sts : write.mts;
}

// A store that is copied has no time yet. The newest write that covers the load is either read by
// every piece that has nothing newer, or by none: each step of the search tries both.
bool find_sources(State& state, const Access& access, const Query& whole, Sources& sources) {
  if (!find_snapshot(state, access, whole, sources)) return false;
  if (state.model != Model::wmm_s || whole.size == 0) return true;
  if (!is_aligned(access.storage[0].view->cell->address, whole.size)) return true;
  if (const Origin* const store = torn_copy(access, whole.value, sources)) {
    sources.unexplained = -1;
    sources.torn = store;
    return false;
  }
  Order lowest = kLastOrder;
  Order highest_covering = 0;
  const Origin* covering = nullptr;
  for (unsigned i = 0; i < access.count; ++i) {
    const View& view = *access.storage[i].view;
    const Source& source = sources.of_piece[i];
    const Origin& origin = origin_of(view, source);
    const Order order = source.entry != nullptr ? whole.order_of(*source.entry)
                                                : view.cell->history[source.version].mts;
    lowest = std::min(lowest, order);
    if (whole.is_covered_by(origin) && order > highest_covering) {
      highest_covering = order;
      covering = &origin;
    }
  }
  if (lowest >= highest_covering) return true;

  Query by_all = whole;
  Query by_none = whole;
  by_all.first = by_none.end = highest_covering;
  Sources other;
  const bool read_by_all = find_sources(state, access, by_all, sources);
  const bool read_by_none = find_sources(state, access, by_none, other);
  if (read_by_none) sources = other;
  if (read_by_all && read_by_none) {
    for (Source& source : sources.of_piece) source.guessed = true;
  }
  sources.unexplained = -1;
  sources.torn = covering;
  return read_by_all || read_by_none;
}

bool can_copy(State& state, Buffered& store, const View& view) {
  return view.youngest == nullptr || !precedes(state, store, *view.youngest->store);
}

Source find_source(State& state, const View& view, const Query& query) {
  if (view.youngest == nullptr) {
    if (const Version found = search_history(state, view, query); found != kNoVersion) {
      const bool guessed = state.has_ib() && may_read_forgotten(view, query) &&
                           !query.is_answered_by(view.cell->history[found]);
      return {Where::history, guessed, found};
    }
  } else if (query.accepts(*view.youngest)) {
    return {Where::own_buffer, false, 0, view.youngest};
  }
  if (view.cell->first_pending == nullptr) return {};
  return find_copy(state, view, query);
}

bool names_narrow_write(const State& state, const Access& access, const Query& whole) {
  const auto is_named = [&](Tag tag, const Origin& write) {
    return tag == whole.from && !whole.is_covered_by(write);
  };
  for (const Piece& piece : access.pieces()) {
    const Cell& cell = *piece.view->cell;
    const Buffered* own = piece.view->youngest;
    if (own != nullptr && is_named(own->tag, own->store->origin)) return true;
    for (const Buffered* store = cell.first_pending; store != nullptr;
         store = store->next_pending) {
      if (is_named(store->tag, store->origin)) return true;
    }
    const History& history = cell.history;
    const Version first = state.first_readable(*piece.view, whole.alive_at);
    for (Version version = first; version <= history.newest(); ++version) {
      if (is_named(history[version].tag, history[version].origin)) return true;
    }
  }
  return false;
}

}  // namespace i2e::lockstep
