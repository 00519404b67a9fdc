#include "i2e/program/reader/known_accesses.h"

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <set>

#include "i2e/program/semantics.h"

namespace i2e::reader {
namespace {

constexpr std::size_t kMaxJoins = 16384;

struct Constants {
  std::array<Word, kMaxRegisters> values{};
  std::uint64_t unknown = 0;  // a bit for each register

  bool knows(Reg reg) const { return (unknown >> reg & 1) == 0; }

  void set(Reg reg, std::optional<Word> value) {
    if (reg == 0) return;
    values[reg] = value.value_or(0);
    unknown = (unknown & ~(Word{1} << reg)) | Word{!value} << reg;
  }

  // Keeps what both paths agree on. Returns whether that is less than before.
  bool join(const Constants& other) {
    const std::uint64_t before = unknown;
    unknown |= other.unknown;
    for (unsigned reg = 0; reg < kMaxRegisters; ++reg) {
      unknown |= Word{values[reg] != other.values[reg]} << reg;
    }
    return unknown != before;
  }

  // Includes the idioms with which tests make a dependency that changes no value.
  bool decide(const Instruction& ins) const {
    if (knows(ins.rs1) && knows(ins.rs2)) return true;
    const bool cancels = ins.op == Op::bit_xor || ins.op == Op::sub || ins.op == Op::equal ||
                         ins.op == Op::not_equal;
    if (cancels && ins.rs1 == ins.rs2 && ins.imm1 == ins.imm2) return true;
    const auto is_zero = [&](Reg reg, Word imm) { return knows(reg) && values[reg] + imm == 0; };
    return (ins.op == Op::bit_and || ins.op == Op::mul) &&
           (is_zero(ins.rs1, ins.imm1) || is_zero(ins.rs2, ins.imm2));
  }
};

class Propagation {
 public:
  Propagation(const Thread& thread, CoreId core)
      : code_(thread.code), core_(core), addresses_(code_.size()) {
    for (const Instruction& ins : code_) {
      if (ins.flow == Flow::branch || ins.flow == Flow::jump) joins_[ins.target];
      joins_anywhere_ |= ins.flow == Flow::indirect;
    }
    Constants initial;
    std::ranges::copy(thread.registers, initial.values.begin());
    walk(0, initial, false);
    while (!pending_.empty() && !gave_up_) {
      const Pc pc = pending_.extract(pending_.begin()).value();
      if (const auto& state = joins_[pc]) walk(pc, *state, true);
    }
  }

  std::vector<KnownAccess> accesses() const {
    std::vector<KnownAccess> found;
    found.reserve(code_.size());
    for (Pc pc = 0; pc < code_.size() && !gave_up_; ++pc) {
      if (const auto& address = addresses_[pc]) found.push_back({pc, *address});
    }
    return found;
  }

 private:
  // Follows the code to the next join. The last walk over an access knows least, and so is right.
  void walk(Pc pc, Constants state, bool from_join) {
    const auto size = static_cast<Pc>(code_.size());
    for (; pc < size; ++pc, from_join = false) {
      if (!from_join && (joins_anywhere_ || joins_.contains(pc))) return reach(pc, state);
      const Instruction& ins = code_[pc];
      const Word left = state.values[ins.rs1] + ins.imm1;
      if (ins.spelling == Spelling::block_zero)
        addresses_[pc] = state.knows(ins.rs1) ? std::optional(left) : std::nullopt;
      if (ins.kind != Kind::nm) {
        const bool is_known = is_access(ins.kind) && state.knows(ins.rs1);
        addresses_[pc] = is_known ? std::optional(left) : std::nullopt;
        state.set(ins.rd, std::nullopt);
        continue;
      }
      const bool decided = state.decide(ins);
      const auto [value, next_pc] =
          execute_nm(ins, core_, pc, size, left, state.values[ins.rs2] + ins.imm2);
      state.set(ins.rd, decided ? std::optional(value) : std::nullopt);
      if (ins.flow == Flow::branch && !decided) reach(ins.target, state);
      gave_up_ |= ins.flow == Flow::indirect && !decided;
      if (decided && next_pc != pc + 1) return reach(next_pc, state);
    }
  }

  void reach(Pc pc, const Constants& state) {
    gave_up_ |= joins_.size() > kMaxJoins;
    if (gave_up_ || pc >= code_.size()) return;
    std::optional<Constants>& known = joins_[pc];
    if (known && !known->join(state)) return;
    if (!known) known = state;
    pending_.insert(pc);
  }

  const std::vector<Instruction>& code_;
  CoreId core_;
  std::vector<std::optional<Addr>> addresses_;
  std::map<Pc, std::optional<Constants>> joins_;
  std::set<Pc> pending_;
  bool joins_anywhere_ = false;
  bool gave_up_ = false;
};

}  // namespace

std::vector<KnownAccess> known_accesses(const Thread& thread, CoreId core) {
  const auto jumps = [](const Instruction& ins) { return ins.flow != Flow::next; };
  if (std::ranges::count_if(thread.code, jumps) > std::ptrdiff_t{kMaxJoins}) return {};
  return Propagation(thread, core).accesses();
}

}  // namespace i2e::reader
