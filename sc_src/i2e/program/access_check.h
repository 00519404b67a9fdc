#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "i2e/base/input_error.h"
#include "i2e/program/program.h"

namespace i2e {

// The refusal of whatever takes each location for one cell.
class Overlap : public InputError {
 public:
  using InputError::InputError;
};

// Checks that each access that retires takes one whole location; one on a wrong path may have any
// address. The program must outlive it.
class AccessCheck {
 public:
  // Throws the program's refusal of all beyond sc, unless it is run under sc.
  explicit AccessCheck(const Program& program, bool under_sc = false);

  // The index of the location that the instruction at `pc` accesses. Throws InputError if there is
  // none around `address`, and Overlap if another access to it had other bytes.
  int cell(CoreId core, Pc pc, Addr address) {
    const int index = program_->find_location(address);
    if (index >= 0 && sizes_[index] == program_->threads[core].code[pc].size) return index;
    return first_access(core, pc, address);
  }

  // Of the accesses to a location; 0 if none is known yet.
  std::uint8_t size_of(int index) const { return sizes_[index]; }

 private:
  int first_access(CoreId core, Pc pc, Addr address);

  const Program* program_;
  std::vector<std::uint8_t> sizes_;
};

// The same where accesses may overlap. Throws InputError unless this one lies in locations, and is
// aligned or takes one of them whole.
void check_bytes(const Program& program, CoreId core, Pc pc, Addr address);
// Throws InputError for a misaligned location that a machine could not keep apart from another.
void check_lanes(const Program& program);

// For a retired indirect jump whose target is kBadPc.
[[noreturn]] void refuse_jump(const Program& program, CoreId core, Pc pc);

// A retired access to no location, or a retired jump to no instruction.
struct Stray {
  Addr address = 0;
  Pc pc = 0;
  CoreId core = 0;
};

inline bool is_astray(const Program& program, Addr address) {
  return program.location_around(address) == nullptr;
}

[[noreturn]] void refuse(const Program& program, const Stray& stray);

// A test with a filter may stray in the runs that the filter drops. Such a run goes on to its end,
// where the filter decides.
class StrayRuns {
 public:
  // Takes each state of such a run, and whether the filter holds there. Throws InputError if it
  // holds at the end.
  void see(const Program& program, const Stray& stray, bool is_kept, bool is_final) {
    if (is_kept && is_final) refuse(program, stray);
    if (is_kept && !kept_) kept_ = stray;
    some_ended_ |= is_final;
  }
  // Throws InputError if none of them ends, unless the filter never held in them.
  void finish(const Program& program) const {
    if (kept_ && !some_ended_) refuse(program, *kept_);
  }

 private:
  std::optional<Stray> kept_;
  bool some_ended_ = false;
};

}  // namespace i2e
