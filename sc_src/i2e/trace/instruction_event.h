#pragma once

// How the parts of a program appear in events.

#include "i2e/base/event.h"
#include "i2e/model/model_name.h"
#include "i2e/program/program.h"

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

inline Event init_event(const Location& location) {
  return {.kind = EventKind::init, .address = location.address, .written = location.initial};
}

}  // namespace i2e
