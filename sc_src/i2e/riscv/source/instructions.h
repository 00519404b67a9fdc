#pragma once

#include <functional>

#include "i2e/riscv/assembler.h"
#include "i2e/riscv/source/expression.h"
#include "i2e/riscv/source/statements.h"

namespace i2e::riscv {

// The label that a name in the text stands for.
using LabelFinder = std::function<Assembler::Label(std::string_view name)>;

// Emits an instruction or a pseudo-instruction. Throws InputError, which names no place.
void assemble_instruction(Assembler& out, const Statement& statement, const Constants& constants,
                          const LabelFinder& label_of);

}  // namespace i2e::riscv
