#pragma once

#include <cstdint>
#include <vector>

#include "i2e/program/program.h"

namespace i2e::model {

using RegisterSet = std::uint64_t;
// Cells 64 apart share a bit, so a set may hold more cells than were put in.
using CellSet = std::uint64_t;
inline constexpr CellSet kAllCells = ~CellSet{0};

constexpr std::uint64_t bit(unsigned index) { return std::uint64_t{1} << index % 64; }
constexpr RegisterSet sources(const Instruction& ins) {
  return bit(ins.rs1) | bit(ins.rs2) | bit(ins.rs3);
}

// What holds of an instruction's operands in every run.
struct Operands {
  CellSet cells = 0;         // that it may access
  bool is_exact = false;     // it always accesses one cell, which shares its bit with no other
  bool may_stray = false;    // its access or jump may be refused
  bool from_memory = false;  // an operand may depend on a load or an atomic
  bool are_constant = false;
  bool is_split = false;  // it may take several cells
};

// One for each instruction of the thread, by constant propagation.
std::vector<Operands> find_operands(const Program& program, CoreId core);

}  // namespace i2e::model
