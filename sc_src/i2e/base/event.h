#pragma once

#include <array>
#include <cstdint>

#include "i2e/base/ordering.h"
#include "i2e/base/types.h"

namespace i2e {

enum class EventKind : std::uint8_t {
  nm,
  load,
  store,  // retires into its store buffer
  commit,
  reconcile,
  amo,
  lr,
  sc,
  perform,  // the core's oldest buffered store to the address writes memory
  init,
  fence,   // RISC-V's, with the sets in `ordering`
  branch,  // or an indirect jump: its `rs` decide what follows, and `rd` depends on nothing
};

inline constexpr std::uint64_t kAbsent = ~std::uint64_t{0};

// What a monitor sees: one line of an event trace.
struct Event {
  EventKind kind = EventKind::nm;
  bool failed = false;    // of an SC; or of a load, which is then an amocas that wrote nothing
  std::uint8_t size = 0;  // in bytes; 0 treats the address as one cell
  Reg rd = 0;
  CoreId core = 0;
  std::array<Reg, 4> rs = {};
  Ordering ordering;
  bool rs0_is_address : 1 = false;   // of a write; every source of a load or an LR is
  bool read_is_unknown : 1 = false;  // `read` then marks the bits that an AMO wrote as it read them
  bool is_scattered : 1 = false;     // its bytes are separate accesses, though it may be aligned
  bool is_joined : 1 = false;        // to its core's last access, as an element of one instruction
  Addr address = 0;
  Word read = 0;      // load, lr, amo
  Word written = 0;   // store, perform, amo, sc, init
  Tag tag = kNoTag;   // names this write
  Tag from = kNoTag;  // names the write that this event read
  std::uint64_t pc = kAbsent;
  std::uint64_t time = kAbsent;

  constexpr bool reads() const {
    return kind == EventKind::load || kind == EventKind::amo || kind == EventKind::lr;
  }
  constexpr bool writes() const {
    return kind == EventKind::store || kind == EventKind::amo || (kind == EventKind::sc && !failed);
  }
};

// A compare-and-swap that changes nothing may have failed.
constexpr bool is_idle_cas(const Event& event) {
  return !event.read_is_unknown && event.read == event.written;
}

// It then need not write, and releases nothing. For the rest of its order it is still an AMO.
constexpr void make_failed_cas(Event& event) {
  event.kind = EventKind::load;
  event.failed = true;
  event.ordering.release = false;
  event.ordering.rcsc = event.ordering.acquire;
}

// An event of a core that runs a known program, with what re-executing it must reproduce.
// `event.pc` is the index of the instruction in its thread.
struct Observation {
  Event event;
  Word result = 0;  // what rd received
};

}  // namespace i2e
