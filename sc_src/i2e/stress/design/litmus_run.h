#pragma once

#include "i2e/base/case_result.h"
#include "i2e/stress/design/setup.h"

namespace i2e {

// So many runs of a program, in trials of as many rounds as the design takes.
Series series_of(const Setup& setup, const Program& program, Trial first, std::uint64_t runs);

// Runs a test with the seeds from that of `first` on, and stops at the first run that goes wrong.
CaseResult run_litmus(Design& design, const Setup& setup, const LitmusTest& test,
                      const Trial& first, std::uint64_t runs);
// The same for a series that the design has foreseen.
CaseResult run_foreseen(Design& design, const Setup& setup, const LitmusTest& test,
                        const Series& series);

// In how many runs the cores ran at the same time.
struct Races {
  std::uint64_t runs = 0, raced = 0;

  void add(const Seen& seen) {
    runs += seen.rounds;
    raced += seen.rounds - seen.serial_rounds;
  }
  bool are_rare() const { return raced * 50 < runs; }
};

// Makes a pass "not decided" if they are rare.
void require_races(CaseResult& result, const Races& races);

// Runs once on a design of its own, for the recording.
void record_run(const Setup& setup, const Program& program, const Trial& trial,
                const Recording& recording);

// The command that makes these runs again.
std::string replay_command(const std::string& file, const Setup& setup, const Trial& first,
                           std::uint64_t runs = 1);

}  // namespace i2e
