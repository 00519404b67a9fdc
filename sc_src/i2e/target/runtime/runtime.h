#pragma once

// The code around the races, which is the .S files of this folder. Its harts wait for each other
// with plain loads and stores of counters that only grow, and each reports its own results, so it
// needs no more than coherence.

#include "i2e/riscv/source/source_reader.h"
#include "i2e/target/image/image.h"
#include "i2e/target/image/memory_map.h"

namespace i2e::target {

// These three keep their values through a race.
inline constexpr Reg kCopy = 13;   // the round's copy of the locations
inline constexpr Reg kRow = 14;    // the round's row of results
inline constexpr Reg kBlock = 15;  // the thread's own words
constexpr bool is_reserved(Reg reg) { return reg >= kCopy && reg <= kBlock; }

inline constexpr Reg kLink = 1;
inline constexpr Reg kT0 = 5, kT1 = 6, kT2 = 7;
inline constexpr Reg kA0 = 10, kA1 = 11, kA2 = 12;

// A thread's block. The others read only its counter, which has a line to itself.
inline constexpr std::int32_t kCounter = 0;  // odd in a race
inline constexpr std::int32_t kEpoch = 128;  // what it last arrived with
inline constexpr std::int32_t kRandom = 136;
inline constexpr std::int32_t kTurn = 144;         // the serial number of its next record
inline constexpr std::int32_t kText = 152;         // where that record goes
inline constexpr std::int32_t kSaved = 160;        // four words
inline constexpr std::int32_t kElements = 64;      // of a vector, on their way; 32 bytes
inline constexpr std::int32_t kSkip = 192;         // as race_traps.S says
inline constexpr std::int32_t kStarved = 196;      // the pc of a loop that did not end, plus 1
inline constexpr std::int32_t kTaken = 200;        // a byte for each TrapKind
inline constexpr std::int32_t kUncached = 208;     // the round's line of that memory
inline constexpr std::int32_t kInterrupted = 216;  // two registers
inline constexpr std::int32_t kSlotByHash = 256;   // a byte for each of 256 hashes
inline constexpr std::int32_t kDictionary = 512;
inline constexpr std::int32_t kBlockBytes = 1024;

enum TrapKind : std::uint8_t { kExceptions, kSoftwareInterrupts, kTimerInterrupts };

class Runtime {
 public:
  // Thread t runs on the hart `first_hart` + t, counted round.
  Runtime(Assembler& out, const Target& target, const MemoryMap& map, unsigned threads,
          unsigned first_hart)
      : out_(out),
        reader_(out),
        target_(target),
        map_(map),
        threads_(threads),
        first_hart_(first_hart) {}

  // `_start`: sends each thread to "threadN" with kBlock set, and a trap to "trap".
  void emit_start();
  // "meet" waits for all threads, and leaves in kA0 whether another had begun the last race.
  // "synchronize" does so between fences.
  void emit_meeting();
  // "catch_traps" and "release_traps" go round a race that traps, and "allow_interrupts" between
  // them. With paging: "map_pages" once, "start_paging" for each thread, and "enter_supervisor".
  void emit_race_traps();
  // "report" sends the rows from kA0 up to kRow, each of kA1 bytes, as a record. "trap" sends a
  // trap's cause, pc and value, and kStarved. "finish" ends the program.
  void emit_reporting();
  // "finish" alone, which also says PASS if kA0 is 0, and else FAIL.
  void emit_verdict();
  // Ends the file. `id` is what each record starts with.
  void emit_data(std::uint32_t id);

 private:
  void define_constants();
  void emit_file(std::string_view name);
  void emit_stop();
  void emit_users(const Snippet& code);

  Assembler& out_;
  riscv::SourceReader reader_;
  const Target& target_;
  const MemoryMap& map_;
  unsigned threads_;
  unsigned first_hart_;
};

}  // namespace i2e::target
