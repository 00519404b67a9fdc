#pragma once

// A design that is no part of i2e, and needs no SystemC.

#include "i2e/base/random.h"
#include "i2e/check/trace/instruction_event.h"
#include "i2e/program/semantics.h"
#include "i2e/stress/design/setup.h"

namespace i2e::stress {

// Cores that take turns on one memory. With `caches`, a core keeps each value that it has loaded,
// until it writes that address itself. With `drifts`, a seed gives another run each time.
class TakingTurns final : public Design {
 public:
  TakingTurns(bool caches, bool drifts) : caches_(caches), drifts_(drifts) {}

  void load(const Program& program) override { program_ = &program; }

  const Seen& run(const Trial& trial) override {
    seen_ = {};
    memory_.clear();
    cores_.clear();
    for (const Thread& thread : program_->threads) cores_.push_back({.x = thread.registers});
    accesses_.clear();
    Random random(trial.seed + (drifts_ ? ++runs_ : 0));
    for (std::vector<CoreId> running; seen_.finding.status == Status::ok; running.clear()) {
      for (CoreId id = 0; id < cores_.size(); ++id) {
        if (cores_[id].pc < program_->threads[id].code.size()) running.push_back(id);
      }
      if (running.empty()) break;
      step(random.pick(running));
    }
    return seen_;
  }

  std::span<const Retired> accesses() override { return accesses_; }

  Word final_value(const Observable& one) override {
    return one.thread < 0 ? memory_[program_->locations[one.index].address]
                          : cores_[one.thread].x[one.index];
  }

 private:
  struct Core {
    Pc pc = 0;
    std::vector<Word> x;
    std::map<Addr, Word> cache;
    Addr reserved = 0;
  };

  void step(CoreId id) {
    Core& core = cores_[id];
    const std::vector<Instruction>& code = program_->threads[id].code;
    const Instruction& ins = code[core.pc];
    const Word left = core.x[ins.rs1] + ins.imm1;
    const Word right = core.x[ins.rs2] + ins.imm2;
    const NmResult result = ins.kind == Kind::nm
                                ? execute_nm(ins, id, core.pc, code.size(), left, right)
                                : NmResult{access(core, ins, left, right), core.pc + 1};
    if (ins.rd != 0) core.x[ins.rd] = result.value;
    core.pc = result.next_pc;
    ++seen_.retired;
  }

  Word access(Core& core, const Instruction& ins, Addr address, Word data) {
    if (!is_access(ins.kind)) return 0;
    const Word old = memory_[address];
    if (ins.kind == Kind::load && caches_ &&
        core.cache.emplace(address, old).first->second != old) {
      seen_.finding = {Status::failed, "stale-cache", "a load hit a stale line"};
    }
    if (ins.kind == Kind::lr) core.reserved = address;
    if (ins.kind == Kind::sc && core.reserved != address) return 1;
    if (ins.kind != Kind::load && ins.kind != Kind::lr) {
      memory_[address] = amo_result(ins.kind == Kind::amo ? ins.op : Op::swap, ins.size, old, data,
                                    core.x[ins.rs3]);
      core.cache.erase(address);
      for (Core& any : cores_) any.reserved = any.reserved == address ? 0 : any.reserved;
    }
    const Event event = {.kind = event_kind(ins.kind),
                         .core = static_cast<CoreId>(&core - cores_.data()),
                         .address = address,
                         .read = old,
                         .written = memory_[address]};
    accesses_.emplace_back(event, ins);
    return ins.kind == Kind::sc ? 0 : extend(ins, old);
  }

  bool caches_;
  bool drifts_;
  std::uint64_t runs_ = 0;
  std::vector<Retired> accesses_;
  const Program* program_ = nullptr;
  std::map<Addr, Word> memory_;
  std::vector<Core> cores_;
  Seen seen_;
};

class OwnSetup final : public Setup {
 public:
  static constexpr std::uint64_t kRepeatingBatches = 1, kDriftingBatches = 2;

  explicit OwnSetup(const Settings& settings)
      : caches_(settings.number("caches")),
        batches_(settings.values.contains("batches") ? settings.number("batches") : 0) {}

  std::unique_ptr<Design> build(unsigned /*cores*/, const Recording& /*paths*/) const override {
    return std::make_unique<TakingTurns>(caches_ != 0, batches_ == kDriftingBatches);
  }
  Abilities abilities() const override {
    return {.repeats_trials = batches_ == 0, .lists_accesses = true};
  }
  Traits traits() const override { return {.batch = batches_ * 1'000'000}; }
  Model held_to() const override { return Model::sc; }
  std::string describe() const override { return "taking turns"; }
  std::string flags(const Entries& /*entries*/) const override { return ""; }
  Settings settings() const override { return {{{"caches", caches_}}}; }

 private:
  std::uint64_t caches_;
  std::uint64_t batches_;
};

inline Settings with_caches(std::uint64_t caches) { return {{{"caches", caches}}}; }

}  // namespace i2e::stress
