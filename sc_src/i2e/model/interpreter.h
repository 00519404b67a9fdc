#pragma once

#include <vector>

#include "i2e/model/step.h"
#include "i2e/program/access_check.h"

namespace i2e::model {

class Firing;

// Runs a program, which must outlive it, by the rules of one model. Listing or firing a step throws
// InputError for an access or jump that goes astray, Overlap where the program does not say that
// its accesses overlap, and LimitReached. Use one for each thread.
class Interpreter {
 public:
  // With `holds_stray`, a run that goes astray is marked so in its state, and goes on.
  Interpreter(Model model, const Program& program, bool holds_stray = false)
      : layout_(model, program, holds_stray), accesses_(program, model == Model::sc) {}

  const Layout& layout() const { return layout_; }
  bool has_ended(const State& state, CoreId core) const {
    return layout_.processor(state, core).pc == layout_.program().threads[core].code.size();
  }
  // These two are for a thread that has not ended, and the second for an access. One that
  // goes astray has kNoCell.
  const Instruction& next_instruction(const State& state, CoreId core) const {
    return layout_.program().threads[core].code[layout_.processor(state, core).pc];
  }
  Cell next_cell(const State& state, CoreId core);
  // Every thread has ended and every store buffer is empty.
  bool is_final(const State& state) const;

  // Replaces the contents of `steps`.
  void enabled_steps(const State& state, std::vector<Step>& steps);
  // The same in parts, which append.
  void add_instruction_steps(const State& state, CoreId core, std::vector<Step>& steps);
  void add_deq_steps(const State& state, std::vector<Step>& steps) const;
  void add_copy_steps(const State& state, CoreId target, std::vector<Step>& steps,
                      Cell only = kNoCell);

  // The step must be enabled.
  Effect fire(State& state, Step step);

 private:
  Firing ask(const State& state, CoreId core) const;
  void decode(Firing& f);

  Layout layout_;
  AccessCheck accesses_;
};

}  // namespace i2e::model
