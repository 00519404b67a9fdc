#pragma once

// Where a program's locations and results lie on a target.

#include <optional>
#include <vector>

#include "i2e/stress/design/design.h"
#include "i2e/target/target_file.h"

namespace i2e::target {

// What holds for every trial of a program. In each round a thread writes a row of words: its
// results, then the final values of its share of the locations, perhaps its counts of traps, and
// last whether it raced.
class Layout {
 public:
  // `program` must outlive it. Throws InputError for one that no image can hold.
  Layout(const Program& program, const Isa& isa);

  const Program& program() const { return *program_; }
  unsigned threads() const { return program_->threads.size(); }

  // Whether the results are the value of every read, from which the run can be retraced. If not, as
  // where the code loops, they are the final registers.
  bool records_reads() const { return records_reads_; }
  // For each result of a thread: the pc of a read, or a register.
  const std::vector<unsigned>& results(CoreId thread) const { return results_[thread]; }
  unsigned row_size(CoreId thread) const;
  // Whether some thread has an instruction that is spelled from `first` to `last`.
  bool spells(Spelling first, Spelling last) const;
  bool takes_traps() const { return takes_traps_; }

  // The thread that sets a location and reads its final value, and the word that it goes to.
  CoreId keeper(unsigned location) const { return location % threads(); }
  unsigned final_slot(unsigned location) const {
    return results_[keeper(location)].size() + location / threads();
  }
  unsigned bytes_of(unsigned location) const { return bytes_[location]; }

  // The location that a value points into.
  std::optional<unsigned> location_at(Word value) const;
  // The instruction that a value points to, in a program that can jump there.
  std::optional<std::pair<CoreId, Pc>> instruction_at(Word value) const;

  // Instructions of its longest thread in one round, with those of the runtime.
  std::uint64_t round_cost() const;

 private:
  bool pointers_escape(const Thread& thread) const;

  const Program* program_;
  bool jumps_indirectly_ = false;
  bool records_reads_ = true;
  bool takes_traps_ = false;
  std::vector<std::vector<unsigned>> results_;
  std::vector<unsigned> bytes_;
};

// Each round has its own copy of the locations, so nothing must be set back between two races.
struct Placement {
  Placement(const Layout& layout, const Trial& trial, const Target& target);

  // Of each location in a copy. Those that are not cached have a line of that memory for each
  // round.
  std::vector<Addr> offsets;
  Addr start = 0;   // of the first copy in the arena
  Addr stride = 0;  // from a copy to the next
  Addr end = 0;     // of the last copy
};

// How far apart the locations of a program may lie.
Addr reach_of(const Target& target);

}  // namespace i2e::target
