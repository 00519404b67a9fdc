#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "i2e/program/program.h"
#include "i2e/stress/design/features.h"

namespace i2e::stress {

using CellId = std::uint16_t;

// One thing that a thread does, which becomes a few instructions. Any subsequence of a thread's
// actions is again a program that ends, once tidied, so a failure can be shrunk by deleting them.
struct Action {
  enum Type : std::uint8_t {
    load,
    store,
    amo,
    lr,
    sc,
    fence,
    alu,
    other,  // what its `spelling` says
    // Each of these three opens a region that lasts until any type from here on, or the thread's
    // end.
    skip_if_even,
    lock_with_amo,
    lock_with_lr_sc,
    close,
    retry,   // an LR and its SC, until that succeeds
    signal,  // stores a count, and then fences by `ordering` unless that is empty
    await,   // polls until the cell has that count
  };

  Type type = load;
  Op op = Op::swap;  // of an AMO or ALU action
  CellId cell = 0;
  Reg result = 0;
  Reg address_source = 0;  // a register that the address depends on, or 0
  Reg data_source = 0;     // likewise for the data or the condition
  bool selects = false;    // bit 3 of address_source picks this cell or the next
  std::uint8_t size = 0;   // of the access; 0 is the whole cell
  std::uint8_t offset = 0;
  bool is_unsigned = false;  // of a load
  Ordering ordering;
  Spelling spelling = Spelling::plain;
  Route route = Route::usual;
  std::uint8_t elements = 1;  // of a vector
  std::uint8_t stride = 0;    // in bytes, of a strided one
  // So many divides and multiplies hold up the address or the condition, or with `delays_data` the
  // data.
  std::uint8_t delay = 0;
  bool delays_data = false;
  std::int64_t value = 0;

  bool accesses_cell() const {
    return type == other ? spelling <= Spelling::faulting_lr
                         : type <= sc || (type > skip_if_even && type != close);
  }
  bool is_lock() const { return type == lock_with_amo || type == lock_with_lr_sc; }
  bool writes() const { return type == store || type == amo || type == sc || type == retry; }
  bool operator==(const Action&) const = default;
};

inline constexpr Reg kResultRegisters = 8;  // x1 to x8
// Positive as a 32-bit word, and unlike any value that a program stores.
inline constexpr Addr kPlainAddress = 0x3a400000;
inline constexpr std::int64_t kLargestImmediate = 2047;
inline constexpr Ordering kCommit = {.pred = Ordering::kW, .succ = Ordering::kW};
inline constexpr Ordering kReconcile = {.pred = Ordering::kR, .succ = Ordering::kR};
inline constexpr Ordering kFullFence = {.pred = Ordering::kRW, .succ = Ordering::kRW};

struct Script {
  struct Cell {
    Addr address;
    std::uint8_t size;
    bool is_uncached = false;

    bool operator==(const Cell&) const = default;
  };

  std::vector<Cell> cells;  // by rising address
  std::vector<std::vector<Action>> threads;
  bool is_paged = false;
  Addr cache_block = 64;
  unsigned pointers = 16;  // so many cells have a register with their address

  unsigned size_of(const Action& access) const {
    return access.size != 0 ? access.size : cells[access.cell].size;
  }
  // How many cells an action may touch, from its own on. They lie side by side.
  unsigned cells_of(const Action& action) const;
  bool operator==(const Script&) const = default;
};

// Without empty threads, cells that no action names, waits that would never end, and invalidations
// that could lose a store.
Script tidied(Script script);
// Those that its actions use; the size of whole cells and their distances do not count.
Features features_of(const Script& script);
Features features_of(const Script& script, const Action& action);
// With a full fence inside each of those kSequences.
Script fenced(Script script, Features unwanted);

// How many instructions an action becomes.
unsigned length_of(const Script& script, const Action& action);
// The program without its source text, which would take longer to make than to run. Where it has
// any of kOfRealCores, only the text tells all.
Program lower(const Script& script);
// The same program as a RISC-V litmus test, which asks whether `state` exists if there is one.
std::string litmus_text(const Script& script, const std::string& name, const std::string& comment,
                        const std::string& state = "");

}  // namespace i2e::stress
