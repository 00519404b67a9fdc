#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "i2e/program/program.h"
#include "i2e/stress/design/features.h"

namespace i2e::stress {

using CellId = std::uint16_t;

// One thing that a thread does, which becomes a few instructions. Any subsequence of a thread's
// actions is again a program that ends, so a failure can be shrunk by deleting them.
struct Action {
  enum Type : std::uint8_t {
    load,
    store,
    amo,
    lr,
    sc,
    fence,
    alu,
    // Each of these three opens a region that lasts until the next of the four, or the thread's
    // end.
    skip_if_even,
    lock_with_amo,
    lock_with_lr_sc,
    close,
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
  std::int64_t value = 0;

  bool accesses_cell() const {
    return type <= sc || type == lock_with_amo || type == lock_with_lr_sc;
  }
  bool writes() const { return type == store || type == amo || type == sc; }
  bool operator==(const Action&) const = default;
};

inline constexpr Reg kResultRegisters = 8;  // x1 to x8
// Positive as a 32-bit word, and unlike any value that a program stores.
inline constexpr Addr kPlainAddress = 0x3a400000;
inline constexpr std::int64_t kLargestImmediate = 2047;
inline constexpr Ordering kCommit = {.pred = Ordering::kW, .succ = Ordering::kW};
inline constexpr Ordering kReconcile = {.pred = Ordering::kR, .succ = Ordering::kR};

struct Script {
  struct Cell {
    Addr address;
    std::uint8_t size;

    bool operator==(const Cell&) const = default;
  };

  std::vector<Cell> cells;  // by rising address
  std::vector<std::vector<Action>> threads;
};

// Without empty threads, and cells that no action names.
Script without_unused(Script script);
// Those that its actions use; the size of whole cells and their distances do not count.
Features features_of(const Script& script);

// How many instructions an action becomes.
unsigned length_of(const Action& action);
// The program without its source text, which would take longer to make than to run.
Program lower(const Script& script);
// The same program as a RISC-V litmus test, which asks whether `state` exists if there is one.
std::string litmus_text(const Script& script, const std::string& name, const std::string& comment,
                        const std::string& state = "");

}  // namespace i2e::stress
