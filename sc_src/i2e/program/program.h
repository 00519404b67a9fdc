#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "i2e/program/instruction.h"

namespace i2e {

inline constexpr unsigned kMaxCores = 64;
// How far apart locations lie, unless they are pinned or share an array.
inline constexpr Addr kLocationSpacing = 64;

// Where an instruction came from, for messages.
struct Source {
  std::uint32_t line = 0;
  std::string text;
};

struct Thread {
  std::vector<Instruction> code;
  std::vector<Source> source;               // one for each of `code`
  std::vector<Word> registers;              // initial values; covers every register of `code`
  std::vector<std::string> register_names;  // one for each of `registers`
};

// Whether some instruction may run twice.
inline bool may_loop(const std::vector<Instruction>& code) {
  for (Pc pc = 0; pc < code.size(); ++pc) {
    const Instruction& ins = code[pc];
    if (ins.flow == Flow::indirect || (ins.flow != Flow::next && ins.target <= pc)) return true;
  }
  return false;
}

// A name in memory, of up to 8 bytes.
struct Location {
  std::string name;
  Addr address = 0;
  Word initial = 0;          // cut to `size`
  std::uint8_t size = 0;     // as far as accesses reach; 0 if only running the program can tell
  bool is_uncached = false;  // on a target
};

// How the accesses of a program lie on its locations.
enum class Sizing : std::uint8_t {
  whole,    // each takes one whole location, which is then the paper's cell
  unknown,  // those do whose address is a constant
  overlapping,
};

struct Program {
  std::string file;
  std::vector<Thread> threads;
  std::vector<Location> locations;  // by rising address
  // Why no other model than sc, and no machine, can run it; empty if all can.
  std::string refusal_beyond_sc;
  Sizing sizing = Sizing::whole;

  // What the test's header says, for a target.
  enum class Loops : std::uint8_t {
    any,
    waits,       // a turn that is repeated changes nothing, so the last one tells all
    long_waits,  // and may wait for a store that no fence follows
  } loops = Loops::any;
  bool is_paged = false;
  Addr cache_block = 64;

  // The index of the location at `address`, or -1.
  int find_location(Addr address) const {
    if (locations.empty()) return -1;
    const Addr guess = (address - locations.front().address) / kLocationSpacing;
    if (guess < locations.size() && locations[guess].address == address) {
      return static_cast<int>(guess);
    }
    return search_location(address);
  }
  // The same by binary search, for locations that are not evenly spaced.
  int search_location(Addr address) const;
  // The last location that starts less than a word before `address`, or null.
  const Location* location_around(Addr address) const;
  // In bytes. `location` is one of `locations`.
  unsigned width_of(const Location& location) const {
    return location.size != 0 ? location.size : room_of(location);
  }
  // The widest aligned access that fits before the next location.
  unsigned room_of(const Location& location) const;
  // Whether all these bytes belong to locations.
  bool covers(Addr address, unsigned size) const;
  // What an event says of an access of this size: nothing, where each location is a cell.
  std::uint8_t size_in_events(unsigned size) const { return sizing == Sizing::whole ? 0 : size; }
  // "x", "x+4", or the address in hexadecimal.
  std::string describe_address(Addr address) const;
  // A pointer as the name of its location, anything else as a number.
  std::string describe_value(Word value) const;
};

}  // namespace i2e
