#pragma once

#include <chrono>
#include <functional>
#include <string>

#include "i2e/regression/result_log.h"

namespace i2e {

// How the totals of a batch read, and where they go.
struct Totals {
  std::string unit = "test";  // what a case is
  std::string ok_word = "passed";
  bool follow_logs = true;  // each case prints a log, beside which they are a diagnostic
  bool show_coverage = false;
  std::string remark;  // whole lines, before the coverage
};

// What a command has to do: a number of independent cases.
struct Plan {
  std::string command;
  Totals totals;
  std::string headline;  // of the totals
  std::string settings;  // with the headline, all options that the results depend on
  // Optional: counts there instead, so that a folder of an earlier release is still this run's.
  std::string stored_headline;
  std::uint64_t count = 0;
  bool simulates = false;  // then each case runs in a worker process, and else on a thread
  bool fresh_workers = false;
  bool stops_at_failure = false;
  bool is_endless = false;  // as in RunHeader
  // Of one that simulates: the cases that are running then are dropped.
  std::chrono::steady_clock::time_point deadline = std::chrono::steady_clock::time_point::max();
  std::uint64_t together = 1;  // so many cases in a row go to the same worker

  // The name and file of a case, without running it.
  std::function<CaseResult(std::uint64_t index)> identify;
  // May throw InputError.
  std::function<CaseResult(std::uint64_t index)> work;
  // Optional: a digest of the files that the cases read.
  std::function<std::string()> inputs;
  // Optional: called before the first case runs, unless all are stored.
  std::function<void()> prepare;
  // Optional: improves each result that has a `failure`, in the order of the cases, and in a
  // process of its own while no case runs. Later cases then start again, so it may change what they
  // do.
  std::function<CaseResult(CaseResult)> refine;
  // Optional: called several times a second while cases are simulated.
  std::function<void()> tick;
  // Optional: called for each result in the order of the cases, before it is printed.
  std::function<void(std::uint64_t index, CaseResult&)> seen;
};

// Does a shard's work and calls `seen`. Whatever goes wrong in a case becomes its result. With a
// log, each result is stored as it finishes, and those already stored are not run again.
void carry_out(const Plan& plan, unsigned workers, Shard shard = {}, ResultLog* log = nullptr);

}  // namespace i2e
