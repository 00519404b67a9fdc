#pragma once

// What a log, RVFI or the library shows of one instruction. Whatever it leaves out, the Follower
// works out from the registers, as far as it knows them.

#include <optional>
#include <vector>

#include "i2e/riscv/decoder.h"

namespace i2e::riscv {

inline constexpr std::uint8_t kMachineMode = 3;

struct RegisterValue {
  unsigned number = 0;
  Word value = 0;
};

struct VectorValue {
  unsigned number = 0;
  std::vector<std::uint8_t> bytes;  // the lowest first
};

struct ShownAccess {
  Addr address = 0;
  bool writes = false;
  std::uint8_t bytes = 0;  // how many of `value` are shown, up to 8
  Word value = 0;
};

// How far a source of instructions can be taken at its word.
struct Habits {
  bool lists_writes = false;    // so an atomic that shows none made none
  bool lists_elements = false;  // of a vector access
  bool shows_widths =
      false;  // each value with its access's size, and no access but the instruction's own
  bool pads_values = false;     // so a stored value with too few digits is a damaged record
  bool lists_results = true;    // so a load that shows no register is a damaged record
  bool is_physical = false;     // of its addresses
  bool shows_requests = false;  // an AMO's operand as its data, and a write for each LR and SC
  bool shows_every_pc = true;   // so one that jumps ahead tells of a missing record
};

struct Retirement {
  CoreId core = 0;
  std::uint32_t word = 0;
  unsigned xlen = 64;
  std::uint64_t pc = kAbsent;
  std::uint64_t time = kAbsent;
  std::uint64_t position = 0;  // for reports
  std::optional<std::uint8_t> privilege;
  Habits habits;
  bool trapped = false;         // it did no more than it shows
  bool follows_trap = false;    // so its pc may be any
  bool follows_gap = false;     // in the numbers that the log gives its records
  bool lacks_result = false;    // for a good reason, as where the log ends before it comes
  bool has_wrong_mask = false;  // on RVFI, so that only the doubleword of its access is known

  std::vector<RegisterValue> sources;  // integer registers, before it
  std::vector<RegisterValue> results;  // x and f registers, numbered as in events
  std::vector<RegisterValue> csrs;     // that it wrote
  std::vector<VectorValue> vectors;    // likewise
  std::vector<ShownAccess> accesses;
  std::vector<ShownAccess> side_writes;  // not its own, as to the A and D bits of a page table

  // Keeps the lists' memory, which matters at millions of lines a second.
  void clear() {
    privilege.reset();
    trapped = follows_trap = follows_gap = lacks_result = has_wrong_mask = false;
    time = kAbsent;
    sources.clear();
    results.clear();
    csrs.clear();
    vectors.clear();
    accesses.clear();
    side_writes.clear();
  }

  std::optional<Word> result_in(unsigned reg) const {
    for (const RegisterValue& result : results) {
      if (result.number == reg) return result.value;
    }
    return std::nullopt;
  }
  const ShownAccess* first_access(bool writes) const {
    for (const ShownAccess& access : accesses) {
      if (access.writes == writes) return &access;
    }
    return nullptr;
  }
};

}  // namespace i2e::riscv
