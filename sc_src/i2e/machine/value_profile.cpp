#include "i2e/machine/value_profile.h"

#include <algorithm>
#include <bitset>

#include "i2e/base/random.h"
#include "i2e/program/semantics.h"

namespace i2e {
namespace {

constexpr unsigned kInterleavings = 32;
constexpr unsigned kStepsPerInterleaving = 256;
constexpr std::size_t kMostValues = 8;

void note(std::vector<Word>& values, Word value) {
  if (values.size() < kMostValues && !std::ranges::contains(values, value)) {
    values.push_back(value);
  }
}

class Profiler {
 public:
  explicit Profiler(const Program& program)
      : program_(program), held_(program.locations.size()), touched_(program.threads.size()) {
    for (CoreId core = 0; core < touched_.size(); ++core) {
      touched_[core].resize(program.threads[core].code.size());
    }
  }

  void interleave(Random& random) {
    memory_.clear();
    for (const Location& location : program_.locations) {
      note(held_[memory_.size()], location.initial);
      memory_.push_back(location.initial);
    }
    std::vector<Context> running;
    for (CoreId core = 0; core < touched_.size(); ++core) {
      running.push_back({core, 0, program_.threads[core].registers});
      running.back().rf.resize(kMaxRegisters);
    }
    std::size_t turn = 0;
    for (unsigned steps = 0; steps < kStepsPerInterleaving && !running.empty(); ++steps) {
      if (turn >= running.size() || random.one_in(3)) turn = random.below(running.size());
      if (!step(running[turn], random)) running.erase(running.begin() + turn);
    }
  }

  std::vector<Word> results(CoreId core, Pc pc) const {
    const Instruction& ins = program_.threads[core].code[pc];
    if (ins.kind == Kind::sc) return {0, 1};
    std::vector<Word> values;
    for (const Word cell : touched_[core][pc]) {
      for (const Word value : held_[cell]) note(values, extend(ins, value));
    }
    return values;
  }

 private:
  struct Context {
    CoreId core;
    Pc pc;
    std::vector<Word> rf;
  };

  // False once the thread has ended or strayed.
  bool step(Context& thread, Random& random) {
    const std::vector<Instruction>& code = program_.threads[thread.core].code;
    if (thread.pc >= code.size()) return false;
    const Instruction& ins = code[thread.pc];
    const Word left = thread.rf[ins.rs1] + ins.imm1;
    const Word right = thread.rf[ins.rs2] + ins.imm2;
    NmResult done = {0, thread.pc + 1};
    if (ins.kind == Kind::nm)
      done = execute_nm(ins, thread.core, thread.pc, code.size(), left, right);
    if (is_access(ins.kind)) {
      const int cell = program_.find_location(left);
      if (cell < 0) return false;
      Word& value = memory_[cell];
      done.value = ins.kind == Kind::sc ? Word{random.one_in(4)} : extend(ins, value);
      if (ins.kind == Kind::amo) {
        value = amo_result(ins.op, ins.size, value, right, thread.rf[ins.rs3]);
      } else if (ins.kind == Kind::store || (ins.kind == Kind::sc && done.value == 0)) {
        value = truncate(right, ins.size);
      }
      note(held_[cell], value);
      if (ins.rd != 0) note(touched_[thread.core][thread.pc], cell);
    }
    if (ins.rd != 0) thread.rf[ins.rd] = done.value;
    thread.pc = done.next_pc;
    return true;
  }

  const Program& program_;
  std::vector<Word> memory_;
  std::vector<std::vector<Word>> held_;                  // by location
  std::vector<std::vector<std::vector<Word>>> touched_;  // locations, by core and pc
};

}  // namespace

ValueProfile::ValueProfile(const Program& program) {
  std::size_t length = 0;
  for (const Thread& thread : program.threads) length += thread.code.size();
  // A long program's locations hold too many values for a short list to be worth guessing from.
  if (length > kStepsPerInterleaving) return;
  results_.resize(program.threads.size());
  Profiler profiler(program);
  Random random;
  for (unsigned round = 0; round < kInterleavings; ++round) profiler.interleave(random);
  for (CoreId core = 0; core < results_.size(); ++core) {
    const std::vector<Instruction>& code = program.threads[core].code;
    std::bitset<kMaxRegisters> read;
    for (const Instruction& ins : code) read.set(ins.rs1).set(ins.rs2).set(ins.rs3);
    read.reset(0);
    results_[core].resize(code.size());
    for (Pc pc = 0; pc < code.size(); ++pc) {
      if (read[code[pc].rd]) results_[core][pc] = profiler.results(core, pc);
    }
  }
}

}  // namespace i2e
