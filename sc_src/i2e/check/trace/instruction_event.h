#pragma once

// How the parts of a program appear in events.

#include "i2e/base/event.h"
#include "i2e/model/model_name.h"
#include "i2e/program/program.h"
#include "i2e/program/semantics.h"

namespace i2e {

constexpr EventKind event_kind(Kind kind) { return static_cast<EventKind>(kind); }
static_assert(event_kind(Kind::load) == EventKind::load && event_kind(Kind::sc) == EventKind::sc);

// A Commit that TSO does not need appears there as a non-memory instruction.
constexpr EventKind event_kind(const Instruction& ins, Model model) {
  return model == Model::tso && ins.tso_elides ? EventKind::nm : event_kind(ins.kind);
}

constexpr void name_registers(Event& event, const Instruction& ins) {
  event.rd = ins.rd;
  event.rs = {ins.rs1, ins.rs2, ins.rs3};
}

// Gives the event of an instruction the kind, registers and ordering that RISC-V's models go by.
constexpr void describe_for_riscv(Event& event, const Instruction& ins) {
  name_registers(event, ins);
  event.ordering = ins.ordering;
  event.ordering.lowered = false;
  event.kind = ins.ordering.is_fence()                                  ? EventKind::fence
               : ins.flow == Flow::branch || ins.flow == Flow::indirect ? EventKind::branch
               : ins.ordering.lowered                                   ? EventKind::nm
                                                                        : event_kind(ins.kind);
  if (!is_access(ins.kind)) return;
  event.size = ins.size;
  event.is_joined = ins.is_joined;
  event.rs0_is_address = ins.kind != Kind::load && ins.kind != Kind::lr;
  // One with a tag has written, since a read may name it.
  const bool is_cas = ins.kind == Kind::amo && ins.op == Op::compare_swap;
  if (is_cas && is_idle_cas(event) && event.tag == kNoTag) make_failed_cas(event);
}

inline Event init_event(const Program& program, const Location& location) {
  const std::uint8_t size = program.size_in_events(program.width_of(location));
  return {.kind = EventKind::init,
          .size = size,
          .address = location.address,
          .written = size == 0 ? location.initial : truncate(location.initial, size)};
}

}  // namespace i2e
