#pragma once

// Short ways to write events, named as in a trace.

#include "i2e/base/event.h"

namespace i2e::testing {

inline Event ld(CoreId core, Addr address, Word value, std::uint8_t size = 0) {
  return {.kind = EventKind::load, .size = size, .core = core, .address = address, .read = value};
}
inline Event st(CoreId core, Addr address, Word value, std::uint8_t size = 0) {
  return {
      .kind = EventKind::store, .size = size, .core = core, .address = address, .written = value};
}
inline Event as(EventKind kind, Event event) {
  event.kind = kind;
  return event;
}
inline Event perform(CoreId core, Addr address, Word value, std::uint8_t size = 0) {
  return as(EventKind::perform, st(core, address, value, size));
}
inline Event init(Addr address, Word value, std::uint8_t size = 0) {
  return as(EventKind::init, st(0, address, value, size));
}
inline Event lr(CoreId core, Addr address, Word value) {
  return as(EventKind::lr, ld(core, address, value));
}
inline Event sc(CoreId core, Addr address, Word value) {
  return as(EventKind::sc, st(core, address, value));
}
inline Event amo(CoreId core, Addr address, Word read, Word written) {
  return {
      .kind = EventKind::amo, .core = core, .address = address, .read = read, .written = written};
}
inline Event commit(CoreId core) { return {.kind = EventKind::commit, .core = core}; }
inline Event reconcile(CoreId core) { return {.kind = EventKind::reconcile, .core = core}; }

inline Event with_registers(Event event, Reg rd, Reg rs) {
  event.rd = rd;
  event.rs[0] = rs;
  return event;
}
inline Event with_tag(Event event, Tag tag) {
  (event.kind == EventKind::load ? event.from : event.tag) = tag;
  return event;
}

}  // namespace i2e::testing
