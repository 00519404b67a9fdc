#pragma once

#include <string>

#include "i2e/target/image/image.h"
#include "i2e/target/image/layout.h"

namespace i2e::target {

Assembler::Label code_label(const std::string& site, CoreId thread, Pc pc);

// One trial of a program in an image.
struct Site {
  const Layout& layout;
  Placement placement;
  std::string name;  // its labels start with this

  Assembler::Label label_of(CoreId thread, Pc pc) const { return code_label(name, thread, pc); }
  // Loads a constant of the program. A pointer goes to the round's own copy.
  void load_value(Assembler& out, Reg rd, Word value) const;
};

// Emits one round of a thread: it sets the registers, races, and writes the results to its row.
// Throws InputError for an instruction that the target lacks.
void translate(Assembler& out, const Isa& isa, const Site& site, CoreId thread);

}  // namespace i2e::target
