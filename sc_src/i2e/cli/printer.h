#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <map>
#include <string>
#include <utility>

#include "i2e/regression/plan.h"

namespace i2e {

// A JSON document on standard output, printed as its results come.
void print_json_start(std::string_view command);
void print_json_item(std::string_view json, std::uint64_t index);
void print_json_end(Status status);

// Prints the results of a batch as they come: results on standard output, and diagnostics and
// progress on standard error.
class Printer {
 public:
  enum class Style : std::uint8_t { logs, lines, json };

  Printer(Style style, const Plan& plan, std::uint64_t cases);

  void print(const CaseResult& result);
  // On a terminal it is one line that changes, and in a log a line now and then.
  void tick();
  // Closes the output with the totals, after `headline`, and returns the batch's status.
  Status finish(const std::string& headline, bool with_bins);

 private:
  void print_text(const CaseResult& result) const;
  std::string coverage_text(bool with_bins) const;
  std::string causes_text() const;
  std::string bugs_text() const;
  std::string time_left(std::chrono::steady_clock::time_point now) const;
  void show_progress();
  void clear_progress();
  std::uint64_t count(Status status) const { return counts_[static_cast<unsigned>(status)]; }

  using Clock = std::chrono::steady_clock;

  Style style_;
  std::string command_;
  Totals totals_;
  std::uint64_t cases_;
  bool is_endless_;
  Clock::time_point deadline_;
  std::uint64_t printed_ = 0;
  std::uint64_t instructions_ = 0;
  std::array<std::uint64_t, 4> counts_ = {};
  Bins coverage_;
  std::map<std::string, std::pair<std::uint64_t, std::string>> causes_;  // a count and a first case
  std::vector<std::pair<CaseResult, std::uint64_t>>
      bugs_;                                       // of triage: the first case of each, and a count
  std::map<std::string, std::string> covered_by_;  // from the needs of a special case
  std::uint64_t stored_ = 0;                       // of those printed: by an earlier run
  bool has_ticked_ = false;
  Status status_ = Status::ok;
  bool on_terminal_;
  bool shares_terminal_;
  bool progress_shown_ = false;
  Clock::time_point start_ = Clock::now();
  Clock::time_point last_progress_ = start_;
};

}  // namespace i2e
