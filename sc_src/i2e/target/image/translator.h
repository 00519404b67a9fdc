#pragma once

#include <string>

#include "i2e/target/image/image.h"
#include "i2e/target/image/layout.h"
#include "i2e/target/image/memory_map.h"

namespace i2e::target {

Assembler::Label code_label(const std::string& site, CoreId thread, Pc pc);

// One trial of a program in an image.
struct Site {
  const Layout& layout;
  Placement placement;
  std::string name;  // its labels start with this
  const MemoryMap& map;
  unsigned first_hart;
  unsigned harts;

  Assembler::Label label_of(CoreId thread, Pc pc) const { return code_label(name, thread, pc); }
  Addr hart_of(Addr thread) const { return (first_hart + thread) % harts; }
  // Loads a constant of the program. A pointer goes to the round's own copy.
  void load_value(Assembler& out, Reg rd, Word value) const;
};

// Of a word of the round's row. `scratch` may change.
void store_in_row(Assembler& out, Reg data, unsigned slot, Reg scratch);

// Emits one round of a thread: it sets the registers, races, and writes the results to its row.
// Throws InputError for an instruction that the target lacks.
void translate(Assembler& out, const Target& target, const Site& site, CoreId thread);

}  // namespace i2e::target
