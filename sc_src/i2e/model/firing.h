#pragma once

#include <algorithm>

#include "i2e/model/buffer.h"
#include "i2e/model/step.h"
#include "i2e/program/semantics.h"

namespace i2e::model {

// What a rule works with: the state under the paper's names, and processor i's decoded instruction.
class Firing {
 public:
  enum class Mode : bool { ask, act };

  Firing(const Layout& layout, State& state, Step step, Mode mode)
      : i(step.core), step_(step), layout_(layout), state_(state), mode_(mode) {}

  // A rule returns this once its guard holds.
  template <class Action>
  bool then(Action action) {
    if (mode_ == Mode::act) action();
    return true;
  }

  // For another rule within this step.
  Firing nested(Mode mode) const { return {layout_, state_, step_, mode}; }

  const Layout& layout() const { return layout_; }
  Model model() const { return layout_.model(); }
  CoreId cores() const { return layout_.cores(); }
  Processor& ps(CoreId j) { return layout_.processor(state_, j); }
  Buffer sb(CoreId j) { return {layout_, state_, j, BufferKind::sb}; }
  Buffer ib(CoreId j) { return {layout_, state_, j, BufferKind::ib}; }
  std::span<Entry> entries() { return layout_.entries(state_); }
  Word& m(Cell cell) { return layout_.memory(state_, cell); }
  MemoryStamp& m_stamp(Cell cell) { return layout_.memory_stamp(state_, cell); }
  Clock& gts() { return layout_.gts(state_); }

  // The step's free choices.
  const Entry& chosen() { return entries()[step_.entry]; }
  CoreId target() const { return step_.target; }
  void choose(std::uint32_t entry, CoreId target = 0) {
    step_.entry = entry;
    step_.target = static_cast<std::uint8_t>(target);
  }
  Step step(Rule rule) const { return {rule, step_.core, step_.target, step_.entry}; }

  void decode() {
    effect.pc = ps(i).pc;
    ins = &layout_.program().threads[i].code[effect.pc];
  }
  Word reg(Reg r) { return layout_.registers(state_, i)[r]; }
  Word left() { return reg(ins->rs1) + ins->imm1; }
  Word right() { return reg(ins->rs2) + ins->imm2; }
  Word store_data() { return effect.written = truncate(right(), ins->size); }
  // The timestamp of decodeTS.
  Timestamp operand_ts() {
    const Clock* stamps = layout_.register_stamps(state_, i);
    return std::max({stamps[ins->rs1].value, stamps[ins->rs2].value, stamps[ins->rs3].value});
  }

  void execute() { ++ps(i).pc; }
  void execute(Word result) {
    effect.result = result;
    if (ins->rd != 0) layout_.registers(state_, i)[ins->rd] = result;
    execute();
  }
  void execute_load(Word value) { execute(extend(*ins, effect.read = value)); }
  void execute_nm();
  void note_stray() { layout_.note_stray(state_, {left(), effect.pc, i}); }
  // What executeTS adds to execute.
  void stamp_result(Timestamp ts) {
    if (ins->rd != 0) layout_.register_stamps(state_, i)[ins->rd].value = ts;
  }

  // Sets m[cell], which ends the other processors' reservations on it.
  void write_memory(Cell cell, Word value) {
    effect.cell = cell;
    m(cell) = effect.written = value;
    for (CoreId j = 0; j < cores(); ++j) {
      if (j != i && ps(j).reservation == cell) ps(j).reservation = kNoCell;
    }
  }

  const CoreId i;
  const Instruction* ins = nullptr;
  Cell a = kNoCell;  // that the instruction accesses, or the first of several
  unsigned parts = 1;
  Effect effect;

 private:
  Step step_;
  const Layout& layout_;
  State& state_;
  Mode mode_;
};

}  // namespace i2e::model
