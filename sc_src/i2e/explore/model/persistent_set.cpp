#include "i2e/explore/model/persistent_set.h"

#include <algorithm>
#include <bit>

namespace i2e::model {
namespace {

constexpr std::uint64_t kEveryActor = ~std::uint64_t{0};

}  // namespace

std::size_t PersistentSet::select(const State& state, std::vector<Step>& steps) {
  if (steps.size() <= 1 || layout_.unit() != 0) return steps.size();
  const std::size_t drains =
      std::max<std::size_t>(layout_.cores(), layout_.program().locations.size());
  const std::size_t actors = std::min(layout_.cores() + drains, needs_.size());
  std::fill_n(needs_.begin(), actors, 0);
  std::fill_n(step_counts_.begin(), actors, 0);
  for (CoreId core = 0; core < layout_.cores(); ++core) {
    if (!interpreter_.has_ended(state, core)) needs_[core] = needs_of_instruction(state, core);
  }
  Actors enabled = 0;
  for (const Step step : steps) {
    const Actors actor = actor_of(state, step);
    enabled |= actor;
    ++step_counts_[std::countr_zero(actor)];
    if (step.rule != Rule::deq_sb) continue;
    const Cell cell = layout_.entries(state)[step.entry].cell;
    needs_[std::countr_zero(actor)] |= needs_of_write(state, step.core, cell);
  }

  Actors best = kEveryActor;
  std::size_t fewest = steps.size();
  for (Actors seeds = enabled; seeds != 0 && fewest > 1; seeds &= seeds - 1) {
    const Actors set = closure(bit(std::countr_zero(seeds)));
    std::size_t count = 0;
    for (Actors left = set & enabled; left != 0; left &= left - 1) {
      count += step_counts_[std::countr_zero(left)];
    }
    if (count >= fewest) continue;
    fewest = count;
    best = set;
  }
  std::partition(steps.begin(), steps.end(),
                 [&](Step step) { return (actor_of(state, step) & best) != 0; });
  return fewest;
}

PersistentSet::Actors PersistentSet::drain_of(const Entry& store) const {
  return bit(layout_.cores() + (layout_.model() == Model::tso ? store.core : store.cell));
}

PersistentSet::Actors PersistentSet::actor_of(const State& state, Step step) const {
  if (step.rule == Rule::deq_sb) return drain_of(layout_.entries(state)[step.entry]);
  return bit(step.rule == Rule::copy ? step.target : step.core);
}

PersistentSet::Actors PersistentSet::closure(Actors actors) const {
  for (Actors done = 0; done != actors && actors != kEveryActor;) {
    const int next = std::countr_zero(actors & ~done);
    done |= bit(next);
    actors |= needs_[next];
  }
  return actors;
}

PersistentSet::Actors PersistentSet::needs_of_instruction(const State& state, CoreId core) const {
  const Instruction& ins = interpreter_.next_instruction(state, core);
  const bool is_tso = layout_.model() == Model::tso;
  if (ins.kind == Kind::commit) {
    return is_tso && ins.tso_elides ? 0 : awaited_drain(state, core, kNoCell);
  }
  if (is_local(ins.kind, layout_.model())) return 0;
  const Cell cell = interpreter_.next_cell(state, core);
  if (cell == kNoCell) return 0;
  if (ins.kind == Kind::load) return needs_of_read(state, core, cell);
  if (ins.kind == Kind::lr) {
    const Actors awaited = awaited_drain(state, core, cell);
    return awaited != 0 ? awaited : needs_of_read(state, core, cell);
  }
  if (ins.kind == Kind::sc && layout_.processor(state, core).reservation != cell) return 0;
  // An SC that waits can still fail, but that commutes with everything.
  const Actors awaited = awaited_drain(state, core, is_tso ? kNoCell : cell);
  return awaited != 0 ? awaited : needs_of_write(state, core, cell);
}

// Whoever else may write the cell. The core's own store gives the same value from sb and memory.
PersistentSet::Actors PersistentSet::needs_of_read(const State& state, CoreId core,
                                                   Cell cell) const {
  Actors needs = 0;
  for (CoreId other = 0; other < layout_.cores(); ++other) {
    const Future& ahead = foresight_.future(other, layout_.processor(state, other).pc);
    if (other != core && (ahead.writes & bit(cell)) != 0) needs |= bit(other);
  }
  for (const Entry& entry : layout_.entries(state)) {
    if (entry.buffer == BufferKind::sb && entry.cell == cell && entry.core != core) {
      needs |= drain_of(entry);
    }
  }
  return needs;
}

// The other writers, and the readers that would lose the old value; an ib keeps it for the rest.
PersistentSet::Actors PersistentSet::needs_of_write(const State& state, CoreId core,
                                                    Cell cell) const {
  Actors needs = needs_of_read(state, core, cell);
  for (CoreId other = 0; other < layout_.cores(); ++other) {
    if (other == core) continue;
    const Future& ahead = foresight_.future(other, layout_.processor(state, other).pc);
    // The old value's tsU orders this write against every step that reads gts.
    if ((ahead.timed_loads & bit(cell)) != 0) return kEveryActor;
    const CellSet reads = layout_.model() >= Model::wmm ? ahead.fresh_reads : ahead.reads;
    if ((reads & bit(cell)) != 0) needs |= bit(other);
  }
  return needs;
}

PersistentSet::Actors PersistentSet::awaited_drain(const State& state, CoreId core,
                                                   Cell cell) const {
  for (const Entry& entry : layout_.entries(state)) {
    if (entry.buffer != BufferKind::sb || entry.core != core) continue;
    if (cell == kNoCell || entry.cell == cell) return drain_of(entry);
  }
  return 0;
}

}  // namespace i2e::model
