#pragma once

// What a search under RVWMO knows of its program. Some of it is learned on the way, and the search
// then starts again.

#include <map>
#include <set>
#include <utility>
#include <vector>

#include "i2e/model/model_name.h"
#include "i2e/program/program.h"

namespace i2e::rvwmo {

class Terrain {
 public:
  Terrain(const Program& of, Model under);

  unsigned width_of(const Location& location) const;
  // Whether no other thread may write there, nor read if `writes`.
  bool is_private(CoreId core, Addr address, unsigned size, bool writes) const;
  // Whether a turn of the loop that ends at `pc` leaves nothing for the next, as a spin does.
  bool only_waits(CoreId core, Pc first, Pc pc) const;

  // Memory is an array of words, one for each 8 aligned bytes that are in use.
  std::vector<Word> initial_memory() const;
  Word read(const Word* memory, Addr address, unsigned size) const;
  void write(Word* memory, Addr address, unsigned size, Word value) const;

  void note_access(Addr address, unsigned size);
  void note_jump(CoreId core, Pc pc, Pc target) {
    has_grown |= jumps[{core, pc}].insert(target).second;
  }

  const Program& program;
  const Model model;
  unsigned unit = 8;  // each access covers whole blocks of this size
  std::map<std::pair<CoreId, Pc>, std::set<Pc>> jumps;  // where the indirect ones have led
  bool has_grown = false;

 private:
  struct Footprint {
    bool is_whole = false;  // or else some address is not a constant
    std::vector<std::pair<Addr, const Instruction*>> accesses;
  };

  std::size_t word_of(Addr address) const;

  std::vector<Addr> words_;  // ascending
  std::vector<Footprint> footprints_;
};

}  // namespace i2e::rvwmo
