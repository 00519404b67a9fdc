#include "i2e/explore/model/operands.h"

#include <algorithm>
#include <array>
#include <map>

#include "i2e/program/semantics.h"

namespace i2e::model {
namespace {

// The registers at one point of a thread, over all the paths to it.
struct KnownRegisters {
  bool is_reached = false;
  RegisterSet constant = ~RegisterSet{0};
  RegisterSet from_memory = 0;
  std::array<Word, kMaxRegisters> values = {};

  // Returns whether that changed anything.
  bool merge(const KnownRegisters& other) {
    if (!other.is_reached) return false;
    if (!is_reached) {
      *this = other;
      return true;
    }
    RegisterSet same = constant & other.constant;
    for (unsigned r = 0; r < kMaxRegisters; ++r) {
      if (values[r] != other.values[r]) same &= ~bit(r);
    }
    const bool changed = same != constant || (other.from_memory & ~from_memory) != 0;
    constant = same;
    from_memory |= other.from_memory;
    return changed;
  }
};

Operands operands_of(const Program& program, const Instruction& ins, const KnownRegisters& known) {
  Operands operands = {.may_stray = ins.flow == Flow::indirect,
                       .from_memory = (sources(ins) & known.from_memory) != 0,
                       .are_constant = (sources(ins) & ~known.constant) == 0};
  if (!is_access(ins.kind)) return operands;
  const bool has_address = (known.constant & bit(ins.rs1)) != 0;
  const int cell = has_address ? program.find_location(known.values[ins.rs1] + ins.imm1) : -1;
  operands.cells = cell < 0 ? kAllCells : bit(cell);
  operands.is_exact = cell >= 0 && program.locations.size() <= 64;
  operands.may_stray = cell < 0 || program.locations[cell].size != ins.size;
  return operands;
}

// As in the false dependencies of litmus tests.
bool cancels_itself(const Instruction& ins) {
  return (ins.op == Op::bit_xor || ins.op == Op::sub) && ins.rs1 == ins.rs2 && ins.imm1 == ins.imm2;
}

void write_result(const Instruction& ins, const Operands& operands, KnownRegisters& known) {
  if (ins.rd == 0) return;
  const RegisterSet rd = bit(ins.rd);
  known.constant &= ~rd;
  known.from_memory &= ~rd;
  if (ins.kind != Kind::nm || operands.from_memory) known.from_memory |= rd;
  if (ins.kind != Kind::nm || ins.flow != Flow::next) return;
  if (!operands.are_constant && !cancels_itself(ins)) return;
  known.constant |= rd;
  known.values[ins.rd] = extend(ins, compute(ins.op, ins.size, known.values[ins.rs1] + ins.imm1,
                                             known.values[ins.rs2] + ins.imm2));
}

}  // namespace

std::vector<Operands> find_operands(const Program& program, CoreId core) {
  const Thread& thread = program.threads[core];
  std::vector<Operands> found(thread.code.size());
  std::map<Pc, KnownRegisters> at_target;
  KnownRegisters anywhere;  // after an indirect jump
  for (bool again = true; again;) {
    again = false;
    KnownRegisters known = {.is_reached = true};
    std::ranges::copy(thread.registers, known.values.begin());
    known.values[0] = 0;
    for (Pc pc = 0; pc < thread.code.size(); ++pc) {
      if (const auto at = at_target.find(pc); at != at_target.end()) known.merge(at->second);
      known.merge(anywhere);
      if (!known.is_reached) continue;
      const Instruction& ins = thread.code[pc];
      found[pc] = operands_of(program, ins, known);
      write_result(ins, found[pc], known);
      if (ins.flow == Flow::indirect) {
        again |= anywhere.merge(known);
      } else if (ins.flow != Flow::next) {
        again |= at_target[ins.target].merge(known) && ins.target <= pc;
      }
      known.is_reached = ins.flow == Flow::next || ins.flow == Flow::branch;
    }
  }
  return found;
}

}  // namespace i2e::model
