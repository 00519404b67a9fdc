#include "i2e/explore/model/normaliser.h"

#include <algorithm>

namespace i2e::model {
namespace {

// Neighbours of one value act as one entry that spans both intervals: a load that is too late for
// the first already has a timestamp of at least the second's tsL. But it drops the first, and so
// gives that tsL to the next load of the cell. That matters if one of `rivals` ends before it.
std::span<Entry> join_intervals(std::span<Entry> stale, std::span<const Entry> rivals) {
  std::size_t last = 0;
  for (const Entry& entry : stale.subspan(1)) {
    const auto tells_apart = [&](const Entry& rival) {
      return rival.buffer == BufferKind::ib && rival.core == entry.core &&
             rival.cell != entry.cell && stale[last].ts_l() <= rival.ts_u() &&
             rival.ts_u() < entry.ts_l();
    };
    if (entry.value == stale[last].value && entry.ts_l() <= stale[last].ts_u() + 1 &&
        std::ranges::none_of(rivals, tells_apart)) {
      stale[last].second = entry.ts_u();
    } else {
      stale[++last] = entry;
    }
  }
  return stale.first(last + 1);
}

bool has_stamps(const Layout& layout, const Entry& entry) {
  return entry.buffer == BufferKind::ib || layout.model() == Model::wmm_d;
}

}  // namespace

void Normaliser::normalise(State& state) {
  for (CoreId core = 0; core < layout_.cores(); ++core) reset_dead_registers(state, core);
  if (layout_.model() >= Model::wmm) trim_ibs(state);
  if (!layout_.has_stamps()) return;
  reset_dead_stamps(state);
  renumber_stamps(state);
}

void Normaliser::reset_dead_registers(State& state, CoreId core) const {
  const Future& ahead = future(state, core);
  const std::vector<Word>& initial = layout_.program().threads[core].registers;
  Word* const registers = layout_.registers(state, core);
  for (std::size_t r = 1; r < initial.size(); ++r) {
    registers[r] = (ahead.live_values & bit(r)) != 0 ? registers[r] : initial[r];
  }
  if (!ahead.needs_reservation) layout_.processor(state, core).reservation = kNoCell;
}

void Normaliser::trim_ibs(State& state) {
  const std::span<Entry> entries = layout_.entries(state);
  if (layout_.has_stamps()) untrimmed_.assign_range(entries);
  std::size_t kept = 0;
  for (std::size_t first = 0, end = 0; first < entries.size(); first = end) {
    const Entry head = entries[first];
    while (end < entries.size() && entries[end].core == head.core &&
           entries[end].buffer == head.buffer && entries[end].cell == head.cell) {
      ++end;
    }
    std::span<Entry> group = entries.subspan(first, end - first);
    if (head.buffer == BufferKind::ib) group = trim(state, group);
    for (const Entry& entry : group) entries[kept++] = entry;
  }
  layout_.erase(state, entries.data() + kept, entries.data() + entries.size());
}

std::span<Entry> Normaliser::trim(const State& state, std::span<Entry> stale) {
  const Cell cell = stale.front().cell;
  const Future& ahead = future(state, stale.front().core);
  const std::size_t loads = std::ranges::count_if(
      ahead.stale_loads, [&](CellSet loaded) { return (loaded & bit(cell)) != 0; });
  if (loads == 0) return {};
  // Equal values differ in what they were seen together with.
  if (layout_.unit() != 0) return stale;
  if ((ahead.timed_loads & bit(cell)) != 0)
    return join_intervals(stale, loads > 1 ? untrimmed_ : std::span<const Entry>());
  if (loads < ahead.stale_loads.size()) {
    stale = keep_within_reach(stale, loads);
  } else {
    const auto same_value = [](const Entry& a, const Entry& b) { return a.value == b.value; };
    stale = {stale.begin(), std::unique(stale.begin(), stale.end(), same_value)};
  }
  // Memory offers the same value, and puts it back here when it is overwritten.
  const bool repeats_memory =
      !ahead.is_timed() && stale.back().value == layout_.memory(state, cell);
  return repeats_memory ? stale.first(stale.size() - 1) : stale;
}

// A load loses nothing by taking the oldest entry with the value that it reads. So a repeated value
// is reached only from an entry after its last occurrence, which takes a load more.
std::span<Entry> Normaliser::keep_within_reach(std::span<Entry> stale, unsigned loads) {
  loads_to_reach_.clear();
  for (const Entry& entry : stale) {
    unsigned before = loads;
    std::size_t n = loads_to_reach_.size();
    for (; n > 0 && stale[n - 1].value != entry.value; --n) {
      before = std::min(before, loads_to_reach_[n - 1]);
    }
    if (n == 0) before = 0;
    if (before == loads) continue;
    stale[loads_to_reach_.size()] = entry;
    loads_to_reach_.push_back(before + 1);
  }
  return stale.first(loads_to_reach_.size());
}

void Normaliser::reset_dead_stamps(State& state) const {
  CellSet timed_reads = 0;
  for (CoreId core = 0; core < layout_.cores(); ++core) {
    const Future& ahead = future(state, core);
    Clock* const stamps = layout_.register_stamps(state, core);
    for (std::size_t r = 1; r < layout_.program().threads[core].registers.size(); ++r) {
      if ((ahead.live_stamps & bit(r)) == 0) stamps[r].value = 0;
    }
    if (ahead.is_timed()) {
      timed_reads |= ahead.reads;
    } else {
      layout_.processor(state, core).rts = 0;
    }
  }
  for (std::size_t cell = 0; cell < layout_.cells(); ++cell) {
    MemoryStamp& stamp = layout_.memory_stamp(state, cell);
    if ((timed_reads & bit(cell)) == 0) stamp = {};
    if (stamp.writer != 0 && !future(state, stamp.writer - 1).is_timed()) {
      stamp = {.mts = stamp.mts};
    }
  }
  for (Entry& entry : layout_.entries(state)) {
    if (!has_stamps(layout_, entry)) continue;
    const Future& ahead = future(state, entry.core);
    if (!ahead.is_timed()) entry.first = 0;
    if ((ahead.timed_loads & bit(entry.cell)) == 0) entry.second = 0;
  }
}

// Calls visit(timestamp, whether it is a tsU that a guard may test), and stores what that returns.
template <class Visit>
void Normaliser::visit_stamps(State& state, Visit visit) const {
  for (CoreId core = 0; core < layout_.cores(); ++core) {
    if (!future(state, core).is_timed()) continue;
    Processor& processor = layout_.processor(state, core);
    processor.rts = visit(processor.rts, false);
    Clock* const stamps = layout_.register_stamps(state, core);
    for (std::size_t r = 1; r < layout_.program().threads[core].registers.size(); ++r) {
      stamps[r].value = visit(stamps[r].value, false);
    }
  }
  for (std::size_t cell = 0; cell < layout_.cells(); ++cell) {
    MemoryStamp& stamp = layout_.memory_stamp(state, cell);
    stamp = {stamp.writer, visit(stamp.sts, false), visit(stamp.mts, false)};
  }
  for (Entry& entry : layout_.entries(state)) {
    if (!has_stamps(layout_, entry)) continue;
    entry.first = visit(entry.first, false);
    if (entry.buffer == BufferKind::ib &&
        (future(state, entry.core).timed_loads & bit(entry.cell)) != 0) {
      entry.second = visit(entry.ts_u(), true);
    }
  }
  layout_.gts(state).value = visit(layout_.gts(state).value, false);
}

// The one guard on timestamps compares a maximum of the others with a tsU. These are the smallest
// numbers that keep every such comparison; gts stays above each tsU, so later ones are kept too.
void Normaliser::renumber_stamps(State& state) {
  ticks_.assign(layout_.gts(state).value + 1, {});
  visit_stamps(state, [&](Timestamp ts, bool is_upper) {
    (is_upper ? ticks_[ts].is_upper : ticks_[ts].is_lower) = true;
    return ts;
  });
  Timestamp now = 0;
  bool passed_upper = false;
  for (Tick& tick : ticks_) {
    if (tick.is_lower && passed_upper) {
      ++now;
      passed_upper = false;
    }
    tick.renumbered = now;
    passed_upper |= tick.is_upper;
  }
  visit_stamps(state, [&](Timestamp ts, bool) { return ticks_[ts].renumbered; });
}

}  // namespace i2e::model
