#pragma once

#include <optional>
#include <vector>

#include "i2e/check/program/program_checker.h"
#include "i2e/platform/scheduling/block.h"
#include "i2e/platform/watching/amo_log.h"
#include "i2e/program/access_check.h"

namespace i2e {

// The subscriber that feeds the scoreboard from the blocks' analysis ports, and halts the run at
// the first finding.
class Monitor final : public tlm::tlm_analysis_if<Observation> {
 public:
  Monitor(RunContext& context, Model model);

  // For a memory that reports no performs.
  void judge_live();
  bool judges_live() const { return is_live_; }

  void load(const Program& program);
  void start_run(std::uint64_t instruction_limit, bool scoreboard_on, bool holds_stray = false);
  void write(const Observation& seen) override;

  // Once the run has ended.
  void finish();
  void check_memory(std::size_t location, Word value);

  // Refuses the program, unless the run may go on.
  void note_stray(const Stray& stray);
  const std::optional<Stray>& stray() const { return stray_; }

  // Ends the run with this finding, unless it already has one.
  void halt(Finding finding);
  const Finding& finding() const { return finding_; }
  void add_to_finding(const std::string& lines) { finding_.text += lines; }
  // Of the access or the final value that the scoreboard refused.
  std::optional<Addr> failed_address() const { return failed_address_; }

  ProgramChecker& checker() { return checker_; }
  std::uint64_t retired() const { return retired_; }
  // Of retirements and performs alike.
  std::uint64_t events() const { return retired_ + performed_; }

  struct CoreProgress {
    std::uint64_t retired = 0;
    Pc last_pc = 0;
  };
  const std::vector<CoreProgress>& cores() const { return cores_; }

 private:
  void refuse(const Event& last);
  void check_retirement(const Event& event);
  void check_progress(const Event& event);
  void check_access(const Event& event);
  void count_staleness();

  RunContext& context_;
  ProgramChecker checker_;
  bool is_live_;
  std::vector<Event> log_;  // of a live run, whose finding comes long after its event
  bool scoreboard_on_ = true;
  std::optional<AccessCheck> accesses_;
  bool takes_cells_ = true;  // so no accesses may overlap
  bool holds_stray_ = false;
  std::optional<Stray> stray_;
  AmoLog amos_;
  Finding finding_;
  std::optional<Addr> failed_address_;
  std::uint64_t inits_ = 0;  // the events that a trace of the run starts with
  std::uint64_t limit_ = 0;
  std::uint64_t retired_ = 0;
  unsigned failed_scs_ = 0;  // since the last write
  std::uint64_t performed_ = 0;
  std::vector<CoreProgress> cores_;
};

}  // namespace i2e
