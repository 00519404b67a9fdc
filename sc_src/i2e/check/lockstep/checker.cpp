#include "i2e/check/lockstep/checker.h"

#include "i2e/check/lockstep/cells.h"

namespace i2e::lockstep {
namespace {

constexpr Stamp kNoStamp;

constexpr bool same_tag(Tag a, Tag b) { return a == b || a == kNoTag || b == kNoTag; }

bool advance_cursor(View& view, Version version) {
  if (version <= view.cursor) return false;
  view.cursor = version;
  return true;
}

}  // namespace

void Checker::reset() {
  state_.reset();
  report_.clear();
}

[[gnu::flatten]] bool Checker::observe(const Event& event, std::uint64_t position) {
  if (report_.has_finding()) return false;
  state_.position = position;
  if (event.kind == EventKind::init) return init(event);
  Core& core = state_.core(event.core);
  if (state_.model == Model::sc && core.buffered != 0 && event.kind != EventKind::perform) {
    return refuse<&Report::did_not_wait>(event, *state_.oldest_entry(&core));
  }
  switch (event.kind) {
    case EventKind::nm:
      if (state_.model == Model::wmm_d && event.rd != 0) {
        core.stamps[event.rd] = operand_stamp(event, core);
      }
      return true;
    case EventKind::commit:
      return core.buffered == 0 ||
             refuse<&Report::did_not_wait>(event, *state_.oldest_entry(&core));
    case EventKind::reconcile:
      core.rts = state_.gts;
      note(core.reconcile, event);
      core.guessed = false;
      return true;
    default: return access_memory(event, core);
  }
}

bool Checker::attempt(const Event& event, std::uint64_t position) {
  explains_ = false;
  const bool allowed = observe(event, position);
  explains_ = true;
  return allowed;
}

bool Checker::check_drained() {
  if (report_.has_finding()) return false;
  for (const Core& core : state_.cores) {
    if (core.buffered != 0) return report_.never_performed(*state_.oldest_entry(nullptr));
  }
  return true;
}

[[gnu::noinline]] bool Checker::init(const Event& event) {
  if (!is_valid_size(event.size)) return report_.bad_size(event);
  const std::uint8_t size = event.size != 0 ? event.size : implied_size(state_, event);
  Cell* whole = claim_cells(state_, event.address, size);
  for (unsigned i = 0; i < (whole != nullptr ? 1U : size); ++i) {
    Cell& cell = whole != nullptr ? *whole : *state_.find_cell(event.address + i);
    if (!cell.views.empty()) return report_.late_init(event);
    cell.history.initial().value = (event.written >> 8 * i) & mask_of(cell.size);
  }
  return true;
}

bool Checker::access_memory(const Event& event, Core& core) {
  Access access;
  Cell* const cell = state_.find_cell(event.address);
  View* view = state_.find_view(cell, event.core);
  if (view != nullptr && cell->size == event.size) {
    // These arrive while the host finds out which kind of event it has.
    __builtin_prefetch(view);
    __builtin_prefetch(&cell->history.latest());
    access.size = event.size;
    access.storage[access.count++] = {view, 0, mask_of(event.size)};
  } else if (!is_valid_size(event.size)) {
    return report_.bad_size(event);
  } else if (!find_bytes(event, cell, access)) {
    resolve(event, access);
  }
  switch (event.kind) {
    case EventKind::load: return load(event, core, access);
    case EventKind::store:
      if (core.buffered >= state_.most_buffered) return refuse<&Report::buffer_too_long>(core);
      store(event, core, access);
      return true;
    case EventKind::perform: return perform(event, core, access);
    default: return atomic(event, core, access);
  }
}

// The short way for a range that the core has already accessed as bytes.
bool Checker::find_bytes(const Event& event, Cell* cell, Access& access) const {
  for (unsigned i = 0; i < event.size; ++i) {
    if (i != 0) {
      if (cell->next_byte == nullptr) cell->next_byte = state_.find_cell(event.address + i);
      cell = cell->next_byte;
    }
    View* view = state_.find_view(cell, event.core);
    if (view == nullptr || cell->size != 1) return false;
    __builtin_prefetch(view);
    __builtin_prefetch(&cell->history.latest());
    access.storage[i] = {view, 8 * i, mask_of(1)};
  }
  access.size = access.count = event.size;
  return event.size != 0;
}

[[gnu::noinline]] void Checker::resolve(const Event& event, Access& access) {
  access.size = event.size != 0 ? event.size : implied_size(state_, event);
  if (Cell* cell = claim_cells(state_, event.address, access.size)) {
    access.storage[access.count++] = {&state_.view_of(*cell, event.core), 0, mask_of(access.size)};
    return;
  }
  for (unsigned i = 0; i < access.size; ++i) {
    View& view = state_.view_of(*state_.find_cell(event.address + i), event.core);
    access.storage[access.count++] = {&view, 8 * i, mask_of(1)};
  }
}

// Whether a load of several cells has what memory holds, and could have read nothing else.
bool Checker::has_only_latest(const Access& access, const Query& query) const {
  bool has = state_.model != Model::wmm_s;
  for (const Piece& piece : access.pieces()) {
    const View& view = *piece.view;
    const Write& latest = view.cell->history.latest();
    has &= view.youngest == nullptr && latest.value == piece.of(query.value) &&
           query.names(latest.tag);
    if (state_.has_ib())
      has &= view.cursor == view.cell->history.newest() || latest.mts <= query.alive_at;
  }
  return has;
}

bool Checker::load(const Event& event, Core& core, const Access& access) {
  const Stamp& ats = operand_stamp(event, core);
  const Query query = {event.read & mask_of(access.size), event.from, std::max(core.rts, ats.time)};
  Time vts = 0;
  if (access.count == 1) {
    View& view = *access.storage[0].view;
    const Source source = find_source(state_, view, query);
    if (!source) return refuse<&Report::bad_load>(event, view, query, ats);
    vts = read(event, core, view, source);
  } else if (has_only_latest(access, query)) {
    last_read_ = {ReadInfo::Source::memory, 0};
    for (const Piece& piece : access.pieces()) {
      const Version newest = piece.view->cell->history.newest();
      if (advance_cursor(*piece.view, newest)) note(piece.view->cursor_origin, event);
      if (state_.model == Model::wmm_d)
        vts = std::max(vts, visible_since(*piece.view, {.version = newest}));
    }
  } else if (!load_bytes(event, core, access, query, vts)) {
    return false;
  }
  stamp_result(event, core, std::max(query.alive_at, vts));
  return true;
}

[[gnu::noinline]] bool Checker::load_bytes(const Event& event, Core& core, const Access& access,
                                           Query query, Time& vts) {
  Sources sources;
  // Most loads that name a write take every byte from it.
  const bool is_from_one = query.from != kNoTag && find_sources(state_, access, query, sources);
  if (!is_from_one) spread_over_bytes(event, access, query);
  if (!is_from_one && !find_sources(state_, access, query, sources)) {
    if (sources.unexplained < 0)
      return refuse<&Report::torn_load>(event, access, query, *sources.torn);
    const Piece& piece = access.storage[sources.unexplained];
    query.value = piece.of(query.value);
    return refuse<&Report::bad_load>(event, *piece.view, query, operand_stamp(event, core));
  }
  for (unsigned i = 0; i < access.count; ++i) {
    vts = std::max(vts, read(event, core, *access.storage[i].view, sources.of_piece[i]));
  }
  return true;
}

void Checker::spread_over_bytes(const Event& event, const Access& access, Query& query) const {
  query.size = access.size;
  // One tag cannot name all the writes that make up a value.
  if (query.from != kNoTag &&
      (!is_aligned(event.address, access.size) || names_narrow_write(state_, access, query))) {
    query.from = kNoTag;
  }
}

// Returns the time at which the value became visible to the core.
Time Checker::read(const Event& event, Core& core, View& view, const Source& source) {
  using Info = ReadInfo::Source;
  if (source.where == Source::Where::history) {
    const History& history = view.cell->history;
    const auto staleness = static_cast<unsigned>(history.newest() - source.version);
    last_read_ = {staleness == 0 ? Info::memory : Info::invalidation_buffer, staleness};
    core.guessed |= source.guessed;
    if (advance_cursor(view, source.version)) note(view.cursor_origin, event);
    return visible_since(view, source);
  }
  if (source.where == Source::Where::other_buffer) {
    Buffered& copy = state_.entries.take() = *source.entry;
    note(copy.origin, event);
    state_.enqueue(view, copy, source.entry);
    view.cell->guessed |= source.guessed;
  }
  last_read_ = {view.youngest->is_copy() ? Info::copy : Info::store_buffer, 0};
  return source.entry->sts;
}

void Checker::store(const Event& event, Core& core, const Access& access) {
  for (const Piece& piece : access.pieces()) {
    Buffered& entry = state_.entries.take();
    entry.value = piece.of(event.written);
    entry.tag = event.tag;
    entry.sts = operand_stamp(event, core).time;
    note(entry.origin, event, access.size);
    entry.address = event.address;
    entry.size = access.size;
    entry.number = core.stores_retired;
    state_.enqueue(*piece.view, entry);
  }
  ++core.stores_retired;
}

bool Checker::perform(const Event& event, Core& core, const Access& access) {
  for (const Piece& piece : access.pieces()) {
    const Buffered* store = piece.view->oldest;
    if (store == nullptr || store->is_copy() || store->value != piece.of(event.written) ||
        !same_tag(store->tag, event.tag) || store->address != event.address ||
        (store->size != access.size && store->size != 0)) {
      return refuse<&Report::bad_perform>(event, piece);
    }
    if (state_.model == Model::tso && store->number != core.stores_performed) {
      return refuse<&Report::overtook>(event, *state_.oldest_entry(&core), nullptr);
    }
    for (const Buffered* copy = store->next_copy; copy != nullptr; copy = copy->next_copy) {
      if (copy->view->oldest != copy)
        return refuse<&Report::overtook>(event, *copy->view->oldest, copy);
    }
  }

  ++state_.gts;
  ++core.stores_performed;
  for (const Piece& piece : access.pieces()) {
    Cell& cell = *piece.view->cell;
    Buffered& store = *piece.view->oldest;
    const Tag tag = store.tag != kNoTag ? store.tag : event.tag;
    Write& write = write_memory(cell, event.core, store.value, tag, store.sts);
    note(write.origin, event, store.size);
    write.origin.pc = store.origin.pc;
    for (Buffered* entry = &store; entry != nullptr; entry = entry->next_copy) {
      View& holder = *entry->view;
      holder.cursor = cell.history.newest();
      holder.cursor_origin = entry->origin;
      if (cell.guessed && entry->is_copy()) state_.cores[holder.core()].guessed = true;
      state_.dequeue(holder);
    }
    if (cell.first_pending == nullptr) cell.guessed = false;
  }
  return true;
}

[[gnu::noinline]] bool Checker::atomic(const Event& event, Core& core, const Access& access) {
  const bool reads = event.kind != EventKind::sc;
  const bool writes = event.kind == EventKind::amo || (!reads && !event.failed);
  if (reads || writes) {
    if (state_.model == Model::tso && writes && core.buffered != 0) {
      return refuse<&Report::did_not_wait>(event, *state_.oldest_entry(&core));
    }
    Query query = {.from = event.from, .alive_at = state_.gts};
    if (access.count > 1) spread_over_bytes(event, access, query);
    for (const Piece& piece : access.pieces()) {
      if (piece.view->oldest != nullptr)
        return refuse<&Report::did_not_wait>(event, *piece.view->oldest);
      const Write& latest = piece.view->cell->history.latest();
      query.value = piece.of(event.read);
      if (reads && !query.accepts(latest))
        return refuse<&Report::bad_atomic>(event, *piece.view, query);
    }
    if (!reads && !check_reservation(event, core, access)) return false;

    if (writes) ++state_.gts;
    for (const Piece& piece : access.pieces()) {
      Cell& cell = *piece.view->cell;
      if (writes) {
        Write& write =
            write_memory(cell, event.core, piece.of(event.written), event.tag, state_.gts);
        note(write.origin, event, access.size);
      }
      if (advance_cursor(*piece.view, cell.history.newest()))
        note(piece.view->cursor_origin, event);
    }
    if (reads) last_read_ = {};
  }
  if (event.kind != EventKind::amo) {
    core.has_reservation = reads;
    core.reserved_address = event.address;
    core.reserved_at = state_.gts;
    core.reserved_size = access.size;
    note(core.reservation, event);
  }
  stamp_result(event, core, state_.gts);
  return true;
}

bool Checker::check_reservation(const Event& event, const Core& core, const Access& access) {
  const std::uint64_t block = reservation_block_;
  const bool is_within = block != 0
                             ? core.reserved_address / block == event.address / block
                             : core.reserved_address == event.address &&
                                   (core.reserved_size == 0 || core.reserved_size >= access.size);
  if (!core.has_reservation || !is_within) return refuse<&Report::unreserved_sc>(event);
  // What must not have changed is what the LR read.
  for (unsigned n = 0; n < std::max<unsigned>(core.reserved_size, 1); ++n) {
    const Cell* const reserved = state_.find_cell(core.reserved_address + n);
    if (reserved == nullptr) continue;
    const Cell& cell = *reserved;
    const Write& latest = cell.history.latest();
    const bool is_own = latest.origin.core == event.core;
    if ((is_own ? cell.before_run : latest.mts) > core.reserved_at) {
      const Version foreign = is_own ? cell.run_start - 1 : cell.history.newest();
      return refuse<&Report::lost_reservation>(event, cell, foreign);
    }
  }
  return true;
}

Write& Checker::write_memory(Cell& cell, CoreId writer, Word value, Tag tag, Time sts) {
  History& history = cell.history;
  if (history.newest() == 0 || history.latest().origin.core != writer) {
    cell.run_start = history.newest() + 1;
    cell.before_run = history.latest().mts;
  }
  Write& write = history.append(state_.window, state_.spare_versions);
  write.value = value;
  write.tag = tag;
  write.sts = sts;
  write.mts = state_.gts;
  return write;
}

// Fills in place: copying a struct just built from narrow fields stalls the host's own store
// buffer.
void Checker::note(Origin& origin, const Event& event, std::uint8_t size) const {
  origin.position = state_.position;
  origin.pc = event.pc;
  origin.time = event.time;
  origin.core = event.core;
  origin.kind = event.kind;
  origin.span = is_aligned(event.address, size) ? size : 1;
}

const Stamp& Checker::operand_stamp(const Event& event, const Core& core) const {
  const Stamp* latest = &kNoStamp;
  if (state_.model != Model::wmm_d) return *latest;
  for (const Reg reg : event.rs) {
    if (core.stamps[reg].time > latest->time) latest = &core.stamps[reg];
  }
  return *latest;
}

void Checker::stamp_result(const Event& event, Core& core, Time time) {
  if (state_.model != Model::wmm_d || event.rd == 0) return;
  core.stamps[event.rd].time = time;
  note(core.stamps[event.rd].origin, event);
}

}  // namespace i2e::lockstep
