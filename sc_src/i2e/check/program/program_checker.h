#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "i2e/check/black_box/live/live.h"
#include "i2e/check/lockstep/lockstep.h"
#include "i2e/program/program.h"

namespace i2e {

// Holds the cores that run a known program to a model. It re-executes each retired instruction from
// registers of its own, and has Lockstep or Live judge what memory returned. Each check is false
// once there is a finding.
class ProgramChecker final : private Names {
 public:
  explicit ProgramChecker(Model model, std::uint32_t window = Lockstep::kDefaultWindow);
  ProgramChecker(const ProgramChecker&) = delete;
  ProgramChecker& operator=(const ProgramChecker&) = delete;

  // Has Live judge the runs, as it always does under RISC-V's models. It needs no performs.
  void use_live();

  // Starts a run of `program`, which must outlive it. Events are numbered as the lines of a trace
  // that starts with an `init` for each location that is not 0.
  void reset(const Program& program);
  bool observe(const Observation& observation);
  // Every thread has ended and every store has performed.
  bool finish();
  // Compare the machine's final state. Live judges memory once it has the value of every location.
  bool check_register(CoreId core, Reg reg, Word value);
  bool check_memory(Addr address, Word value, unsigned known_size = 0);

  const Finding& finding() const { return has_own_finding() ? finding_ : lockstep_.finding(); }
  ReadInfo last_read() const { return lockstep_.last_read(); }

 private:
  struct Core {
    Pc pc = 0;
    Pc previous_pc = kBadPc;
    std::array<Word, kMaxRegisters> registers = {};
  };

  bool retire(const Observation& observation);
  bool judge(const Event& event, const Instruction& ins);
  bool judge_live(const Event& event);
  bool heed_live(bool is_good);
  bool check_access(const Event& event, const Instruction& ins, const Core& core);

  bool has_own_finding() const { return finding_.status != Status::ok; }
  bool wrong_core(const Event& event);
  bool wrong_pc(const Event& event);
  bool wrong_kind(const Event& event, EventKind expected);
  bool wrong_address(const Event& event, Addr expected);
  bool wrong_data(const Event& event, Word expected);
  bool wrong_result(const Observation& observation, Reg rd, Word expected);
  bool mismatch(const Event& event, std::string_view cause, std::string_view what,
                const std::string& seen, const std::string& expected);
  bool fail(std::string_view cause, std::string text);

  std::string address(Addr address) const override;
  std::string value(Word value) const override;
  std::string instruction(CoreId core, std::uint64_t pc) const override;
  std::string register_name(CoreId core, Reg reg) const;

  Model model_;
  Lockstep lockstep_;
  std::optional<Live> live_;
  std::size_t final_values_ = 0;
  const Program* program_ = nullptr;
  std::vector<Core> cores_;
  std::uint64_t position_ = 0;
  bool clean_ = true;
  Finding finding_;
};

}  // namespace i2e
