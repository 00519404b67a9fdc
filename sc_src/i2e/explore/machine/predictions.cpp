#include "i2e/explore/machine/predictions.h"

#include <algorithm>
#include <bitset>
#include <utility>

#include "i2e/machine/value_profile.h"

namespace i2e::explore {
namespace {

// Whether the result at `source` may reach a younger load's address, or a store that such a load
// could forward from. Branches need no operands to be guessed, and the rest waits for retirement.
bool may_hasten_a_load(const std::vector<Instruction>& code, Pc source) {
  const bool loops = may_loop(code);
  std::bitset<kMaxRegisters> derived;
  derived.set(code[source].rd).reset(0);
  bool stored = false;
  for (bool grew = true; std::exchange(grew, false);) {
    for (Pc pc = loops ? 0 : source + 1; pc < code.size(); ++pc) {
      const Instruction& ins = code[pc];
      const bool uses = derived[ins.rs1] || derived[ins.rs2];
      if (ins.kind == Kind::load && (uses || stored)) return true;
      if (ins.kind == Kind::store && uses && !stored) {
        stored = true;
        grew = loops;
      }
      if (ins.kind == Kind::nm && uses && ins.rd != 0 && !derived[ins.rd]) {
        derived.set(ins.rd);
        grew = loops;
      }
    }
  }
  return false;
}

}  // namespace

Predictions::Predictions(const Program& program, Machine machine, bool everywhere) {
  for (const Thread& thread : program.threads) values_.emplace_back(thread.code.size());
  const ValueProfile profile(program);
  for (CoreId core = 0; core < values_.size(); ++core) {
    const std::vector<Instruction>& code = program.threads[core].code;
    for (Pc pc = 0; pc < code.size(); ++pc) {
      if (code[pc].flow == Flow::indirect) values_[core][pc].push_back(pc + 1);
      if (!predicts_values(machine)) continue;
      if (code[pc].kind != Kind::load && !is_atomic(code[pc].kind)) continue;
      if (!everywhere && !may_hasten_a_load(code, pc)) continue;
      const std::span<const Word> known = profile.results(core, pc);
      values_[core][pc].assign_range(known);
      if (known.empty()) values_[core][pc].push_back(0);
    }
  }
}

void Predictions::learn(CoreId core, Pc pc, Word value) {
  std::vector<Word>& values = values_[core][pc];
  if (std::ranges::contains(values, value)) return;
  values.push_back(value);
  grew_ = true;
}

bool Predictions::take_growth() { return std::exchange(grew_, false); }

}  // namespace i2e::explore
