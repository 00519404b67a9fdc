#pragma once

#include <string>
#include <vector>

#include "i2e/program/access_check.h"
#include "i2e/program/litmus_reader.h"
#include "i2e/program/semantics.h"

namespace i2e {

// Runs each thread to its end, one after another. Every SC succeeds.
inline Outcome run_in_turn(const LitmusTest& test) {
  const Program& program = test.program;
  AccessCheck check(program);
  std::vector<Word> memory;
  std::vector<std::vector<Word>> registers;
  memory.reserve(program.locations.size());
  for (const Location& location : program.locations) memory.push_back(location.initial);
  for (const Thread& thread : program.threads) {
    const auto core = static_cast<CoreId>(registers.size());
    std::vector<Word>& reg = registers.emplace_back(thread.registers);
    for (Pc pc = 0; pc != thread.code.size();) {
      const Instruction& ins = thread.code.at(pc);
      const Word left = reg.at(ins.rs1) + ins.imm1;
      const Word right = reg.at(ins.rs2) + ins.imm2;
      NmResult result{0, pc + 1};
      if (ins.kind == Kind::nm) result = execute_nm(ins, core, pc, thread.code.size(), left, right);
      if (is_access(ins.kind)) {
        Word& cell = memory[check.cell(core, pc, left)];
        if (ins.kind != Kind::sc) result.value = extend(ins, cell);
        if (ins.kind == Kind::store || ins.kind == Kind::sc) cell = truncate(right, ins.size);
        if (ins.kind == Kind::amo) cell = amo_result(ins.op, ins.size, cell, right, reg[ins.rs3]);
      }
      if (result.next_pc == kBadPc) refuse_jump(program, core, pc);
      if (ins.rd != 0) reg.at(ins.rd) = result.value;
      pc = result.next_pc;
    }
  }
  Outcome outcome;
  for (const Observable& o : test.observed) {
    outcome.push_back(o.thread < 0 ? memory[o.index] : registers[o.thread].at(o.index));
  }
  return outcome;
}

inline std::string final_state(const std::string& text) {
  const LitmusTest test = parse_litmus(text, "t.litmus");
  return test.format_state(test.shown(run_in_turn(test)));
}

}  // namespace i2e
