#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "rtl/clock.h"
#include "rtl/foreign_block.h"
#include "rtl/pair_bins.h"
#include "rtl/rtl_model.h"
#include "rtl/wave.h"

namespace i2e {

// How to make instances of a block.
struct RtlSource {
  std::function<MakeBlock> make;
  std::string file;  // of a user's block, for messages
};

// What all Verilated blocks of a platform share: their clock, assertions, waveform and coverage.
class RtlSimulator {
 public:
  // An empty `wave_path` records nothing. With a bug, assertions are off, so that the scoreboard
  // has to catch it.
  RtlSimulator(const std::string& wave_path, std::uint8_t bug_code);

  RtlModel make(const RtlSource& source, const std::string& name);
  // The first call must come while the platform elaborates.
  Clock& clock(RunContext& context);
  // Null if nothing is recorded.
  Wave* wave() const { return wave_.get(); }
  VerilatedContext& context() { return context_; }

  // All instances of a block share their bins.
  PairBins& pairs(const std::string& block, const std::vector<PairBins::Group>& groups);
  void take_bins(std::map<std::string, std::uint64_t>& bins);

  // Drops what any RTL prints until the next simulator is made, for blocks that are only looked at.
  static void mute();
  // The message of an assertion that failed, or of a $finish, since the last call.
  std::optional<std::string> take_failed_assertion();
  // As ForeignBlock::power_on_seed has it, for the next runs.
  void set_power_on_seed(std::optional<std::uint64_t> seed);

 private:
  VerilatedContext context_;
  std::uint8_t bug_code_;
  std::unique_ptr<Wave> wave_;
  std::unique_ptr<Clock> clock_;
  std::vector<ForeignBlock*> foreign_;
  std::map<std::string, PairBins> pairs_;
  std::map<std::string, std::vector<std::uint32_t*>> cover_points_;  // of all instances
};

}  // namespace i2e
