#include "i2e/check/black_box/input/recording.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace i2e::black_box {

Id Recording::add(const Event& event, std::uint64_t line) {
  if (!has_room(line)) return kNone;
  if (event.size > 8 || (event.size & (event.size - 1)) != 0) {
    if (!bad_size_line) bad_size_line = line;
    return kNone;
  }
  Id op = kNone;
  switch (event.kind) {
    case EventKind::load: op = add_access(OpKind::load, event, line); break;
    case EventKind::store: return add_access(OpKind::store, event, line);
    case EventKind::amo: op = add_access(OpKind::amo, event, line); break;
    case EventKind::lr:
      op = add_access(OpKind::lr, event, line);
      core_of(event.core).reservation = op;
      core_of(event.core).has_reserved = true;
      break;
    case EventKind::sc: op = add_sc(event, line); break;
    case EventKind::commit:
      if (trace.model != Model::sc) add_fence(OpKind::commit, event, line);
      return kNone;
    case EventKind::reconcile:
      if (trace.model >= Model::wmm) add_fence(OpKind::reconcile, event, line);
      return kNone;
    case EventKind::fence: add_fence(OpKind::fence, event, line, event.ordering); return kNone;
    case EventKind::branch: add_branch(event, line); break;
    case EventKind::nm:
      if (!follows_registers() || event.rd == 0) return kNone;
      set_producer(event, join(event.core, operands_of(event.core, event.rs), line));
      return kNone;
    case EventKind::init:
      inits.push_back({event.address, event.written, line, event.size});
      return kNone;
    case EventKind::perform: return kNone;
  }
  set_producer(event, op);
  return op;
}

void Recording::add_final(Addr address, std::uint8_t size, Word value, std::uint64_t line) {
  if (!has_room(line)) return;
  trace.ops[append(OpKind::final, 0, claim_cell(address, size), {line, value})].size = size;
}

// Under WMO an operation follows each earlier one of its core that ended before it began.
void Recording::stamp(CoreId id, std::uint64_t begin, std::uint64_t end) {
  if (trace.model != Model::wmo) return;
  Core& core = core_of(id);
  core.next_end = end;
  while (begin != kAbsent && !core.in_flight.empty() && core.in_flight.top().first < begin) {
    const Id ended = core.in_flight.top().second;
    core.in_flight.pop();
    if (!has_room(records[ended].line)) return;
    core.finished = join(id, {ended, core.finished, kNone, kNone}, records[ended].line);
  }
}

bool Recording::has_room(std::uint64_t line) {
  if (trace.ops.size() + 4 < kMaxOps) return true;
  if (!overflow_line) overflow_line = line;
  return false;
}

Id Recording::append(OpKind kind, CoreId core, Id cell, const Record& record) {
  const Id id = trace.ops.size();
  Op& op = trace.ops.emplace_back();
  op.kind = kind;
  op.core = core;
  op.cell = cell;
  records.push_back(record);
  if (!trace.operands.empty()) trace.operands.push_back(kNoOperands);
  return id;
}

void Recording::note(Id op, const Tags& tags, const Origin& origin) {
  if (tags.tag != kNoTag || tags.from != kNoTag) {
    tags_.resize(op);
    tags_.push_back(tags);
  }
  if (origin.pc != kAbsent || origin.time != kAbsent) {
    origins_.resize(op);
    origins_.push_back(origin);
  }
}

[[gnu::flatten]] Id Recording::add_access(OpKind kind, const Event& event, std::uint64_t line) {
  const Operands operands = operands_of_access(event, line);
  const Id cell = claim_cell(event.address, event.size);
  const Id id = append(kind, event.core, cell, {line, event.read, event.written});
  note(id, {event.tag, event.from}, {event.pc, event.time});
  set_operands(id, operands);
  Op& op = trace.ops[id];
  op.size = event.size;
  op.ordering = event.ordering;
  op.is_unknown = event.read_is_unknown;
  op.is_joined = event.is_joined;
  op.is_failed_cas = event.failed;
  // The manual promises nothing for lr.rl, or for sc.aq.
  if (kind == OpKind::lr && !op.ordering.acquire) op.ordering.release = false;
  if (kind == OpKind::sc && !op.ordering.release) op.ordering.acquire = false;
  const Addr granule = std::max<Addr>(options->granule, event.size);
  if (event.size > 1 &&
      (event.is_scattered || (event.address & (granule - 1)) + event.size > granule) &&
      (kind == OpKind::load || kind == OpKind::store)) {
    op.is_scattered = cells[cell].overlaps = true;
  }
  if (trace.model == Model::wmo) {
    Core& core = core_of(event.core);
    const std::uint64_t end = std::exchange(core.next_end, kAbsent);
    if (end != kAbsent && op.reads()) core.in_flight.emplace(end, id);
  }
  return id;
}

Operands Recording::operands_of_access(const Event& event, std::uint64_t line) {
  if (trace.model == Model::wmo) return {kNone, core_of(event.core).finished, kNone, kNone};
  if (!follows_registers() || core_of(event.core).producers.empty()) return kNoOperands;
  if (trace.model == Model::wmm_d) {
    // An atomic happens when it executes, which is after all that it could depend on.
    const bool is_plain = event.kind == EventKind::load || event.kind == EventKind::store;
    return is_plain ? operands_of(event.core, event.rs) : kNoOperands;
  }
  // A data dependency orders less than an address dependency, so it is the safe guess.
  const std::span<const Reg> sources = event.rs;
  const std::size_t addresses =
      !event.writes() && !event.rs0_is_address ? sources.size() : event.rs0_is_address;
  return {join(event.core, operands_of(event.core, sources.first(addresses)), line),
          join(event.core, operands_of(event.core, sources.subspan(addresses)), line), kNone,
          kNone};
}

Id Recording::add_sc(const Event& event, std::uint64_t line) {
  const Id lr = std::exchange(core_of(event.core).reservation, kNone);
  const bool may_hold_older =
      !std::exchange(core_of(event.core).has_reserved, true) && options->starts_midway;
  if (event.failed) {
    const bool stamps = trace.model == Model::wmm_d && event.rd != 0;
    return stamps ? append(OpKind::failed_sc, event.core, kNone, {line}) : kNone;
  }
  const Id sc = add_access(OpKind::sc, event, line);
  if (lr != kNone && may_pair(lr, sc)) {
    trace.ops[sc].source = lr;
  } else if (unreserved_sc == kNone && !may_hold_older) {
    unreserved_sc = sc;
  }
  return sc;
}

bool Recording::may_pair(Id lr, Id sc) const {
  const std::uint64_t block = options->reservation;
  if (block == 0) return is_riscv(trace.model) || trace.ops[lr].cell == trace.ops[sc].cell;
  return cells[trace.ops[lr].cell].address / block == cells[trace.ops[sc].cell].address / block;
}

void Recording::add_fence(OpKind kind, const Event& event, std::uint64_t line, Ordering ordering) {
  const auto add_one = [&](std::uint8_t pred, std::uint8_t succ) {
    const Id op = append(kind, event.core, kNone, {line});
    trace.ops[op].ordering = {.pred = pred, .succ = succ, .tso = ordering.tso};
    note(op, {}, {event.pc, event.time});
  };
  if (trace.model == Model::wmo) core_of(event.core).next_end = kAbsent;
  if (!ordering.tso) return add_one(ordering.pred, ordering.succ);
  add_one(Ordering::kR, Ordering::kRW);
  add_one(Ordering::kW, Ordering::kW);
}

void Recording::add_branch(const Event& event, std::uint64_t line) {
  const Operands operands = operands_of(event.core, event.rs);
  Id& last = core_of(event.core).branched_on;
  if (operands[0] == kNone || (operands[0] == last && operands[1] == kNone)) return;
  last = operands[0];
  set_operands(append(OpKind::branch, event.core, kNone, {line}), operands);
}

// One operation that stands for all of these, or kNone for none.
Id Recording::join(CoreId core, const Operands& operands, std::uint64_t line) {
  if (operands[1] == kNone) return operands[0];
  const Id joined = append(OpKind::join, core, kNone, {line});
  set_operands(joined, operands);
  return joined;
}

Id Recording::claim_cell(Addr address, std::uint8_t size) {
  Id id = cell_slot(address);
  if (id == kNone) {
    if (cells.size() == cell_table_.capacity()) {
      cell_table_ = IdTable(2 * cells.size());
      for (Id old = 0; old < cells.size(); ++old) cell_slot(cells[old].address) = old;
    }
    id = cell_slot(address) = cells.size();
    cells.push_back({address, size});
    trace.initial.push_back(append(OpKind::initial, 0, id, {}));
  }
  Cell& cell = cells[id];
  if (size != 0 && size != cell.size) {
    cell.overlaps |= cell.size != 0;
    cell.size = std::max(cell.size, size);
  }
  return id;
}

Id& Recording::cell_slot(Addr address) {
  return cell_table_.slot(address, [&](Id cell) { return cells[cell].address == address; });
}

Recording::Core& Recording::core_of(CoreId core) {
  if (core >= cores_.size()) cores_.resize(core + 1);
  return cores_[core];
}

// Each once, with the unused places last.
Operands Recording::operands_of(CoreId core, std::span<const Reg> sources) {
  Operands operands = kNoOperands;
  const std::vector<Id>& producers = core_of(core).producers;
  if (producers.empty()) return operands;
  auto* end = operands.begin();
  for (const Reg reg : sources) {
    const Id producer = producers[reg];
    if (producer != kNone && std::find(operands.begin(), end, producer) == end) *end++ = producer;
  }
  return operands;
}

void Recording::set_operands(Id op, const Operands& operands) {
  if (operands[0] == kNone && operands[1] == kNone) return;
  trace.operands.resize(trace.ops.size(), kNoOperands);
  trace.operands[op] = operands;
}

void Recording::set_producer(const Event& event, Id op) {
  if (!follows_registers() || event.rd == 0) return;
  std::vector<Id>& producers = core_of(event.core).producers;
  producers.resize(std::numeric_limits<Reg>::max() + 1, kNone);
  producers[event.rd] = op;
}

}  // namespace i2e::black_box
