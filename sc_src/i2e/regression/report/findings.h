#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "i2e/regression/stored_run.h"

namespace i2e::report {

struct Totals {
  std::array<std::uint64_t, 4> by_status = {};
  std::uint64_t missing = 0;  // cases with no result
  std::uint64_t instructions = 0;
  std::uint64_t searched = 0;
  double seconds = 0;

  void add(const CaseResult& result);
  std::uint64_t count(Status status) const { return by_status[static_cast<unsigned>(status)]; }
  std::uint64_t stored() const;
  double per_second(std::uint64_t work) const;
  Status status() const;
  // As "98 passed, 2 failed".
  std::string text() const;
};

struct Case {
  std::string label;  // unique in its run
  double seconds;
  std::unique_ptr<CaseResult> result;  // null for a seed that passed: there may be millions
  std::string saved;                   // the command that replays its saved folder, if it has one
};

struct Run {
  RunHeader header;
  std::string title;  // unique in the report
  Totals totals;
  std::vector<StoredRun::Gap> gaps;
  Bins coverage;
  std::deque<Case> cases;

  std::vector<std::string> holes() const;
};

// The cases of all runs that went wrong in one way, or that triage takes for one bug.
struct Cause {
  struct Member {
    const Run* run;
    const Case* item;
  };

  Status status;
  std::string name;
  std::vector<Member> members;  // the easiest to read first
};

// All that the result folders hold, in an order that does not depend on how they were sharded.
struct Findings {
  explicit Findings(const std::vector<std::string>& folders);

  Status status() const;

  std::vector<std::string> unreadable;  // a message for each folder, log or line
  std::deque<Run> runs;
  std::vector<Cause> causes;  // the gravest first, then the commonest
  Totals totals;
};

// "passed", "failed", "refused" or "not decided".
const char* word_for(Status status);

// As "shard 2/4 lacks 25 of its 25 seeds".
std::string describe(const StoredRun::Gap& gap, const RunHeader& header);

}  // namespace i2e::report
