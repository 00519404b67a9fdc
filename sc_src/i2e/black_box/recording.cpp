#include "i2e/black_box/recording.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace i2e::black_box {

[[gnu::flatten]] void Recording::add(const Event& event, std::uint64_t line) {
  if (!has_room(line)) return;
  if (event.size > 8 || (event.size & (event.size - 1)) != 0) {
    if (!bad_size_line) bad_size_line = line;
    return;
  }
  switch (event.kind) {
    case EventKind::load: set_producer(event, add_access(OpKind::load, event, line)); break;
    case EventKind::store: add_access(OpKind::store, event, line); break;
    case EventKind::amo: set_producer(event, add_access(OpKind::amo, event, line)); break;
    case EventKind::lr: {
      const Id lr = add_access(OpKind::lr, event, line);
      core_of(event).reservation = lr;
      set_producer(event, lr);
      break;
    }
    case EventKind::sc: set_producer(event, add_sc(event, line)); break;
    case EventKind::commit:
      if (trace.model != Model::sc) append(OpKind::commit, event.core, kNone, {line});
      break;
    case EventKind::reconcile:
      if (trace.model >= Model::wmm) append(OpKind::reconcile, event.core, kNone, {line});
      break;
    case EventKind::nm: add_nm(event, line); break;
    case EventKind::init: inits.push_back({event.address, event.written, line, event.size}); break;
    case EventKind::fence:
    case EventKind::branch:
    case EventKind::perform: break;
  }
}

void Recording::add_final(Addr address, Word value, std::uint64_t line) {
  if (has_room(line)) append(OpKind::final, 0, claim_cell(address, 0), {line, value});
}

bool Recording::has_room(std::uint64_t line) {
  if (trace.ops.size() + 2 < kMaxOps) return true;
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

Id Recording::add_access(OpKind kind, const Event& event, std::uint64_t line) {
  const Id cell = claim_cell(event.address, event.size);
  const Id op = append(kind, event.core, cell, {line, event.read, event.written});
  if (event.tag != kNoTag || event.from != kNoTag) {
    tags_.resize(op);
    tags_.push_back({event.tag, event.from});
  }
  // An atomic happens when it executes, which is after all that it could depend on.
  if (trace.model == Model::wmm_d && (kind == OpKind::load || kind == OpKind::store)) {
    set_operands(op, operands_of(event));
  }
  return op;
}

Id Recording::add_sc(const Event& event, std::uint64_t line) {
  const Id lr = std::exchange(core_of(event).reservation, kNone);
  if (event.failed) {
    const bool stamps = trace.model == Model::wmm_d && event.rd != 0;
    return stamps ? append(OpKind::failed_sc, event.core, kNone, {line}) : kNone;
  }
  const Id sc = add_access(OpKind::sc, event, line);
  if (lr != kNone && trace.ops[lr].cell == trace.ops[sc].cell) {
    trace.ops[sc].source = lr;
  } else if (unreserved_sc == kNone) {
    unreserved_sc = sc;
  }
  return sc;
}

void Recording::add_nm(const Event& event, std::uint64_t line) {
  if (trace.model != Model::wmm_d || event.rd == 0) return;
  const Operands operands = operands_of(event);
  Id producer = operands[0];
  if (operands[1] != kNone) {
    producer = append(OpKind::join, event.core, kNone, {line});
    set_operands(producer, operands);
  }
  set_producer(event, producer);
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

Recording::Core& Recording::core_of(const Event& event) {
  if (event.core >= cores_.size()) cores_.resize(event.core + 1);
  return cores_[event.core];
}

// Each once, with the unused places last.
Operands Recording::operands_of(const Event& event) {
  Operands operands = kNoOperands;
  const std::vector<Id>& producers = core_of(event).producers;
  if (producers.empty()) return operands;
  auto* end = operands.begin();
  for (const Reg reg : event.rs) {
    const Id producer = producers[reg];
    if (producer != kNone && std::find(operands.begin(), end, producer) == end) *end++ = producer;
  }
  return operands;
}

void Recording::set_operands(Id op, const Operands& operands) {
  if (operands[0] == kNone) return;
  trace.operands.resize(trace.ops.size(), kNoOperands);
  trace.operands[op] = operands;
}

void Recording::set_producer(const Event& event, Id op) {
  if (trace.model != Model::wmm_d || event.rd == 0) return;
  std::vector<Id>& producers = core_of(event).producers;
  producers.resize(std::numeric_limits<Reg>::max() + 1, kNone);
  producers[event.rd] = op;
}

}  // namespace i2e::black_box
