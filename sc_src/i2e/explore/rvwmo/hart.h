#pragma once

// One hart under RVWMO: a window of instructions, whose accesses enter the global memory order one
// at a time, each after all that preserved program order puts before it.

#include <cstdint>
#include <optional>
#include <vector>

#include "i2e/base/event.h"
#include "i2e/explore/rvwmo/terrain.h"
#include "i2e/program/access_check.h"

namespace i2e::rvwmo {

using Bytes = std::uint8_t;  // a bit for each byte of an access

struct Hart {
  struct Entry {
    Word value = 0;  // as far as it has been read
    Pc pc = 0;
    // The next pc after a branch or a jump; for an SC or a compare-and-swap, whether it writes.
    Pc guess = 0;
    Bytes done = 0;
    Bytes stale = 0;  // read, and since overwritten by another hart
  };
  struct Reservation {
    Addr address = 0;
    std::uint8_t size = 0;  // 0 if there is none
  };

  // These four are as the instructions before the window left them.
  Pc pc = 0;
  std::vector<Word> registers;
  Reservation reservation;
  std::optional<Stray> stray;
  std::vector<Entry> window;
};

// An access that may go next, or a byte of a misaligned one.
struct Ready {
  std::uint16_t entry = 0;
  Bytes bytes = 0;
  Bytes forwarded = 0;  // these come from `own`, not from memory
  bool reads = false;
  bool writes = false;
  bool is_private = false;  // nothing is lost if it goes at once
  const Instruction* ins = nullptr;
  Addr address = 0;
  Word own = 0;
  Word data = 0;
  Word compare = 0;
};

// Bytes that a hart has read, and that must not change unnoticed.
struct Watch {
  static constexpr std::uint16_t kReservation = 0xffff;

  std::uint16_t entry;
  Bytes bytes;
  Addr address;
};

// What a hart can do in one state.
struct Prospects {
  std::vector<Hart::Entry> guesses;  // if any, one of them must join the window first
  std::vector<Ready> ready;
  std::vector<Watch> watches;
  bool has_ended = false;
  bool is_cut_short = false;  // the window ends where later accesses could still go early
};

// Fetches and retires all that `hart` can. `latest` has just been performed. Returns nothing if a
// guess was wrong, or an access went too early. Adds the events of what retires to `retired`.
std::optional<Prospects> settle(Terrain& terrain, CoreId core, Hart& hart, const Ready* latest,
                                std::vector<Observation>* retired = nullptr);

// These two put an access into the global memory order. The first returns what it found there.
Word access_memory(const Terrain& terrain, const Ready& access, Word* memory);
void perform(Hart& hart, const Ready& access, Word in_memory);
// For another hart's write.
bool is_watching(const Prospects& prospects, const Ready& write);
void notice(Hart& hart, const Prospects& prospects, const Ready& write);

}  // namespace i2e::rvwmo
