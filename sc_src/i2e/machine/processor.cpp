#include "i2e/machine/processor.h"

#include "i2e/program/semantics.h"

namespace i2e {

void Processor::reset(const Thread& thread, CoreId core, unsigned rob_size, Sizing sizing) {
  rob_.reset(thread, core, rob_size);
  rob_.reports_sizes = sizing != Sizing::whole;
  order_.reset(machine_, rob_size);
}

[[gnu::flatten]] Slot Processor::fetch(Pc npc) {
  coverage_.hit(Rule::fetch);
  const Slot slot = rob_.enq(npc);
  RobEntry& entry = rob_.entries[slot];
  const Kind kind = entry.ins->kind;
  if (kind == Kind::store || kind == Kind::amo || kind == Kind::sc) {
    entry.tag = ++rob_.writes_decoded * kMaxCores + rob_.core;
  }
  if (kind == Kind::nm || kind == Kind::load || kind == Kind::store) rob_.unexecuted |= bit(slot);
  if (kind == Kind::reconcile) rob_.done |= bit(slot);
  if (kind == Kind::load || kind == Kind::store || kind == Kind::reconcile) {
    order_.allocate(slot, kind);
  }
  if (rob_.full()) coverage_.hit(Point::rob_full);
  return slot;
}

[[gnu::flatten]] void Processor::execute(Slot slot) {
  const Rule rule = execute_rule(slot);
  coverage_.hit(rule);
  rob_.unexecuted &= ~bit(slot);
  if (rule == Rule::nm_ex) {
    nm_ex(slot);
  } else if (rule == Rule::ld_addr) {
    ld_addr(slot);
  } else {
    st_ex(slot);
  }
}

void Processor::nm_ex(Slot slot) {
  RobEntry& entry = rob_.entries[slot];
  const auto [value, next_pc] =
      execute_nm(*entry.ins, rob_.core, entry.pc, rob_.code_size(), entry.left(), entry.right());
  rob_.done |= bit(slot);
  rob_.publish(slot, value);
  if (next_pc != entry.npc) {
    entry.npc = next_pc;
    flush(rob_.ring.younger_than(slot), next_pc, Point::kill_by_branch);
  }
}

void Processor::ld_addr(Slot slot) {
  coverage_.hit(Point::rob_holds_one, std::popcount(rob_.live));
  order_.load_address(slot, rob_.entries[slot].bytes());
}

void Processor::st_ex(Slot slot) {
  const RobEntry& entry = rob_.entries[slot];
  rob_.done |= bit(slot);
  const Word data = truncate(entry.right(), entry.ins->size);
  apply(order_.store_executed(slot, entry.bytes(), data, entry.tag), Point::kill_by_store,
        Point::replay_by_store);
}

void Processor::ld_pred(Slot slot, Word result) {
  coverage_.hit(Rule::ld_pred);
  rob_.publish(slot, result);
}

std::optional<Request> Processor::ld_issue(Slot slot) {
  RobEntry& entry = rob_.entries[slot];
  const Issue issue = order_.issue(slot);
  entry.bypassed = issue.bypassed;
  if (issue.bypassed) {
    coverage_.hit(Rule::ld_bypass);
    if (slot < rob_.head()) coverage_.hit(Point::bypass_after_wrap);
    finish_load(slot, issue.value, issue.from);
    return std::nullopt;
  }
  coverage_.hit(Rule::ld_req);
  apply(issue.kill, Point::kill_by_load, Point::replay_by_load);
  return Request{.kind = Kind::load,
                 .size = entry.ins->size,
                 .slot = slot,
                 .core = rob_.core,
                 .address = entry.left()};
}

void Processor::resp_ld(const Response& response) {
  const Arrival arrival = order_.respond(response.slot, response.from);
  if (arrival.fate == Arrival::filtered) coverage_.hit(Point::response_filtered);
  if (arrival.fate != Arrival::accepted || !awaits_value(response.slot)) return;
  rob_.entries[response.slot].origin = response.origin;
  if (finish_load(response.slot, response.value, response.from)) {
    apply(arrival.kill, Point::kill_by_load, Point::replay_by_load);
  }
}

[[gnu::flatten]] Observation Processor::nm_ld_rec_com() {
  coverage_.hit(Rule::nm_ld_rec_com);
  const RobEntry& entry = head();
  const Kind kind = entry.ins->kind;
  Observation seen = describe_head(kind == Kind::nm     ? EventKind::nm
                                   : kind == Kind::load ? EventKind::load
                                                        : EventKind::reconcile);
  if (kind == Kind::load) {
    seen.event.read = entry.read;
    seen.event.from = entry.tag;
    coverage_.hit(entry.bypassed                         ? Point::load_from_rob
                  : entry.origin == Origin::store_buffer ? Point::load_from_store_buffer
                  : entry.origin == Origin::segment      ? Point::load_from_segment
                                                         : Point::load_from_memory);
  }
  deq();
  return seen;
}

Observation Processor::st_com(Request& store) {
  coverage_.hit(Rule::st_com);
  store = request_of_head();
  Observation seen = describe_head(EventKind::store);
  seen.event.written = store.data;
  seen.event.tag = store.tag;
  deq();
  return seen;
}

Request Processor::head_request() {
  const Request request = request_of_head();
  coverage_.hit(request.kind == Kind::commit ? Rule::com_req : Rule::atomic_req);
  rob_.head_requested = true;
  if (machine_ == Machine::hmb && is_atomic(request.kind)) {
    apply(order_.atomic_conflict(request.slot, request.bytes()), Point::kill_by_atomic,
          Point::replay_by_atomic);
  }
  return request;
}

bool Processor::sc_must_fail() const {
  return !rob_.reserved || rob_.reserved_address != head().left() ||
         rob_.reserved_size < head().ins->size;
}

Observation Processor::sc_fail() {
  coverage_.hit(Rule::sc_fail);
  return retire_atomic({.kind = Kind::sc, .failed = true});
}

Observation Processor::resp_head(const Response& response) {
  const Kind kind = head().ins->kind;
  if (kind == Kind::commit) {
    coverage_.hit(Rule::com_com);
    const Observation seen = describe_head(EventKind::commit);
    deq();
    return seen;
  }
  if (kind == Kind::sc) {
    coverage_.hit(response.failed ? Point::sc_lost_reservation : Point::sc_succeeded);
  }
  if (machine_ != Machine::hmb && !response.failed) {
    const Extent bytes = head().bytes();
    apply(kind == Kind::lr ? order_.atomic_read(rob_.head(), bytes, response.from)
                           : order_.atomic_conflict(rob_.head(), bytes),
          Point::kill_by_atomic, Point::replay_by_atomic);
  }
  return retire_atomic(response);
}

Observation Processor::retire_atomic(const Response& response) {
  const Request request = request_of_head();
  const Kind kind = request.kind;
  resolve(rob_.head(),
          kind == Kind::sc ? Word{response.failed} : extend(*head().ins, response.value));
  Observation seen = describe_head(kind == Kind::amo  ? EventKind::amo
                                   : kind == Kind::lr ? EventKind::lr
                                                      : EventKind::sc);
  Event& event = seen.event;
  event.failed = response.failed;
  if (kind != Kind::sc) {
    event.read = response.value;
    event.from = response.from;
  }
  if (kind != Kind::lr) {
    event.written = response.written.value_or(
        amo_result(request.op, request.size, event.read, request.data, request.compare));
    if (!response.failed) event.tag = request.tag;
  }
  if (kind != Kind::amo) {
    rob_.reserved = kind == Kind::lr;
    rob_.reserved_address = request.address;
    rob_.reserved_size = request.size;
  }
  deq();
  return seen;
}

bool Processor::awaits_value(Slot slot) const {
  return has(rob_.live & ~rob_.unexecuted & ~rob_.done, slot) &&
         rob_.entries[slot].ins->kind == Kind::load;
}

bool Processor::resolve(Slot slot, Word result) {
  const RobEntry& entry = rob_.entries[slot];
  const bool predicted = has(rob_.valued, slot);
  const bool mispredicted = predicted && order_.mispredicted(entry.result, result);
  if (mispredicted) {
    flush(rob_.ring.younger_than(slot), entry.npc, Point::kill_by_prediction);
  } else if (predicted) {
    coverage_.hit(Point::prediction_right);
  }
  rob_.done |= bit(slot);
  rob_.publish(slot, result);
  return !mispredicted;
}

bool Processor::finish_load(Slot slot, Word value, Tag from) {
  RobEntry& entry = rob_.entries[slot];
  entry.read = value;
  entry.tag = from;
  return resolve(slot, extend(*entry.ins, value));
}

void Processor::apply(Kill kill, Point on_kill, Point on_replay) {
  if (kill.replayed) coverage_.hit(on_replay);
  // Faulty ordering logic may name an entry that is gone.
  if (kill.slot == kNoSlot || !has(rob_.live, kill.slot)) return;
  if (kill.slot < rob_.head()) coverage_.hit(Point::kill_after_wrap);
  flush(~rob_.ring.older_than(kill.slot), rob_.entries[kill.slot].pc, on_kill);
}

void Processor::flush(Mask victims, Pc pc, Point cause) {
  coverage_.hit(cause);
  victims &= rob_.live;
  order_.flush(victims);
  rob_.flush(victims, pc);
}

Request Processor::request_of_head() const {
  const RobEntry& entry = head();
  const Instruction& ins = *entry.ins;
  Request request{.kind = ins.kind, .size = ins.size, .slot = rob_.head(), .core = rob_.core};
  if (ins.kind == Kind::commit) return request;
  request.address = entry.left();
  if (ins.kind == Kind::lr) return request;
  request.data = truncate(entry.right(), ins.size);
  request.tag = entry.tag;
  if (ins.kind == Kind::amo) {
    request.op = ins.op;
    request.compare = entry.operand[2];
  }
  return request;
}

Observation Processor::describe_head(EventKind kind) const {
  const RobEntry& entry = head();
  const Instruction& ins = *entry.ins;
  return {.event = {.kind = kind,
                    .size = rob_.reports_sizes && is_access(ins.kind) ? ins.size : std::uint8_t{0},
                    .rd = ins.rd,
                    .core = rob_.core,
                    .rs = {ins.rs1, ins.rs2, ins.rs3},
                    .address = is_access(ins.kind) ? entry.left() : 0,
                    .pc = entry.pc},
          .result = ins.rd != 0 ? entry.result : 0};
}

void Processor::deq() {
  const Slot slot = rob_.head();
  rob_.deq();
  order_.retire(slot, rob_.head());
}

}  // namespace i2e
