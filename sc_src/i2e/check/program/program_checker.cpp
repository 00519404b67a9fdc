#include "i2e/check/program/program_checker.h"

#include <algorithm>
#include <utility>

#include "i2e/check/trace/instruction_event.h"
#include "i2e/program/semantics.h"

namespace i2e {

ProgramChecker::ProgramChecker(Model model, std::uint32_t window)
    : model_(model), lockstep_(is_i2e(model) ? model : Model::wmm, window) {
  lockstep_.set_names(*this);
  if (!is_i2e(model)) use_live();
}

void ProgramChecker::use_live() {
  // A starved core may retire a load long after the others have gone on.
  constexpr std::uint64_t kWindow = 1 << 19;
  live_.emplace(model_, kWindow).set_names(*this);
}

void ProgramChecker::reset(const Program& program) {
  program_ = &program;
  position_ = 0;
  clean_ = true;
  if (has_own_finding()) finding_ = {};
  lockstep_.reset();
  if (live_) live_->reset();
  final_values_ = 0;
  cores_.resize(program.threads.size());
  for (std::size_t i = 0; i < cores_.size(); ++i) {
    cores_[i].pc = 0;
    cores_[i].previous_pc = kBadPc;
    std::ranges::copy(program.threads[i].registers, cores_[i].registers.begin());
    cores_[i].registers[0] = 0;
  }
  for (const Location& location : program.locations) {
    if (location.initial == 0) continue;
    ++position_;
    live_ ? judge_live(init_event(program, location))
          : lockstep_.observe(init_event(program, location), position_);
  }
}

[[gnu::flatten]] bool ProgramChecker::observe(const Observation& observation) {
  if (!clean_) return false;
  const Event& event = observation.event;
  ++position_;
  if (event.core >= cores_.size()) return wrong_core(event);
  clean_ = event.kind != EventKind::perform ? retire(observation)
           : live_                          ? judge_live(event)
                                            : lockstep_.observe(event, position_);
  return clean_;
}

bool ProgramChecker::retire(const Observation& observation) {
  const Event& event = observation.event;
  Core& core = cores_[event.core];
  const std::vector<Instruction>& code = program_->threads[event.core].code;
  if (event.pc != core.pc || core.pc >= code.size()) return wrong_pc(event);
  const Instruction& ins = code[core.pc];
  const EventKind kind = event_kind(ins, model_);
  if (event.kind != kind && event.kind != event_kind(ins.kind)) {
    return wrong_kind(event, kind);
  }
  if (is_access(ins.kind) && !check_access(event, ins, core)) return false;
  if (!judge(event, ins)) return false;

  NmResult result = {ins.kind == Kind::sc ? Word{event.failed} : extend(ins, event.read),
                     core.pc + 1};
  if (ins.kind == Kind::nm) {
    result = execute_nm(ins, event.core, core.pc, code.size(), core.registers[ins.rs1] + ins.imm1,
                        core.registers[ins.rs2] + ins.imm2);
  }
  if (ins.rd != 0) {
    if (observation.result != result.value) {
      return wrong_result(observation, ins.rd, result.value);
    }
    core.registers[ins.rd] = result.value;
  }
  core.previous_pc = std::exchange(core.pc, result.next_pc);
  return true;
}

// Lockstep takes an instruction's kind and registers from the program. Most events need no change.
bool ProgramChecker::judge(const Event& event, const Instruction& ins) {
  const bool has_registers = event.rd == ins.rd && event.rs[0] == ins.rs1 &&
                             event.rs[1] == ins.rs2 && event.rs[2] == ins.rs3 && event.rs[3] == 0;
  if (!live_ && !ins.tso_elides && (model_ != Model::wmm_d || has_registers)) {
    return lockstep_.observe(event, position_);
  }
  Event corrected = event;
  corrected.kind = event_kind(ins, model_);
  name_registers(corrected, ins);
  if (!live_) return lockstep_.observe(corrected, position_);
  if (is_riscv(model_)) describe_for_riscv(corrected, ins);
  corrected.size = event.size;
  return judge_live(corrected);
}

[[gnu::noinline]] bool ProgramChecker::judge_live(const Event& event) {
  return heed_live(live_ && live_->observe(event, position_));
}

bool ProgramChecker::heed_live(bool is_good) {
  if (!is_good && live_) finding_ = live_->verdict().finding;
  return clean_ = is_good;
}

bool ProgramChecker::check_access(const Event& event, const Instruction& ins, const Core& core) {
  const Addr target = core.registers[ins.rs1] + ins.imm1;
  if (event.address != target) return wrong_address(event, target);
  if (ins.kind == Kind::load || ins.kind == Kind::lr) return true;
  if (ins.kind == Kind::sc && event.failed) return true;
  const Word operand = core.registers[ins.rs2] + ins.imm2;
  const Word data = ins.kind == Kind::amo
                        ? amo_result(ins.op, ins.size, event.read, operand, core.registers[ins.rs3])
                        : truncate(operand, ins.size);
  return event.written == data || wrong_data(event, data);
}

}  // namespace i2e
