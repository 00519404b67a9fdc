#include "i2e/cli/printer.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <utility>

namespace i2e {
namespace {

constexpr auto kProgressInterval = std::chrono::milliseconds(100);

}  // namespace

void print_json_start(std::string_view command) {
  fmt::print(R"({{"format_version":{},"command":"{}","results":[)", kFormatVersion, command);
}

void print_json_item(std::string_view json, std::uint64_t index) {
  fmt::print("{}\n{}", index == 0 ? "" : ",", json);
}

void print_json_end(Status status) { fmt::print("\n],\"status\":\"{}\"}}\n", name_of(status)); }

Printer::Printer(Style style, const Plan& plan, std::uint64_t cases)
    : style_(style),
      command_(plan.command),
      totals_(plan.totals),
      cases_(cases),
      on_terminal_(isatty(STDERR_FILENO) != 0),
      shares_terminal_(on_terminal_ && isatty(STDOUT_FILENO) != 0) {
  if (style_ == Style::json) print_json_start(command_);
  show_progress();
}

void Printer::print(const CaseResult& result) {
  if (shares_terminal_ || result.status != Status::ok) clear_progress();
  if (result.status == Status::bad_input) {
    std::fflush(stdout);
    fmt::print(stderr, "{}\n", result.explanation);
  }
  if (style_ == Style::json) {
    print_json_item(to_json(result), printed_);
  } else {
    print_text(result);
  }
  if (result.status != Status::ok) std::fflush(stdout);
  ++printed_;
  ++counts_[static_cast<unsigned>(result.status)];
  if (result.status == Status::failed) {
    auto& [count, first] = causes_[result.cause];
    if (count++ == 0) first = result.name;
  }
  instructions_ += result.instructions;
  for (const auto& [bin, hits] : result.coverage) coverage_[bin] += hits;
  status_ = worst(status_, result.status);
  show_progress();
}

void Printer::print_text(const CaseResult& result) const {
  if (style_ == Style::logs) {
    fmt::print("{}", result.log);
  } else if (result.status == Status::ok && !result.verdict.empty()) {
    const auto reached = std::ranges::count_if(result.states, &StateResult::count);
    fmt::print("ok  {:<40} {:<9} {:>3}{} states\n", result.name, result.verdict, reached,
               result.allowed == 0 ? "" : fmt::format(" of {}", result.allowed));
  }
  if (result.status == Status::ok && !result.witness.empty()) fmt::print("{}\n", result.witness);
  if (result.status != Status::failed && result.status != Status::undecided) return;
  fmt::print("{} {}{}: {}\n", result.status == Status::failed ? "FAILED" : "NOT DECIDED",
             result.name, result.file.empty() ? "" : " (" + result.file + ")", result.explanation);
  if (!result.replay.empty()) fmt::print("  replay: {}\n", result.replay);
  fmt::print("{}\n", result.witness);
}

Status Printer::finish(const std::string& headline, bool with_bins) {
  clear_progress();
  if (printed_ < cases_) status_ = worst(status_, Status::undecided);
  if (style_ == Style::json) print_json_end(status_);
  std::fflush(stdout);

  std::string totals = fmt::format("{} {}{}: {} {}", printed_, totals_.unit,
                                   printed_ == 1 ? "" : "s", count(Status::ok), totals_.ok_word);
  for (const auto& [status, word] : {std::pair{Status::failed, "failed"},
                                     {Status::bad_input, "refused"},
                                     {Status::undecided, "not decided"}}) {
    if (count(status) != 0) totals += fmt::format(", {} {}", count(status), word);
  }
  const double seconds = std::chrono::duration<double>(Clock::now() - start_).count();
  const std::string work =
      instructions_ == 0 ? "" : fmt::format("{} instructions in ", instructions_);
  if (printed_ < cases_) totals += fmt::format("; stopped there, {} not run", cases_ - printed_);
  // Beside a log the totals are a diagnostic; where there is no log they are the result.
  const bool has_logs = style_ == Style::json || (style_ == Style::logs && totals_.follow_logs);
  fmt::print(has_logs ? stderr : stdout, "{}\n{}{}{}{}; {}{:.1f} s\n", headline, totals_.remark,
             totals_.show_coverage ? coverage_text(with_bins) : "", causes_text(), totals, work,
             seconds);
  return status_;
}

std::string Printer::causes_text() const {
  std::string text;
  if (count(Status::failed) < 2) return text;
  for (const auto& [cause, failures] : causes_) {
    text += fmt::format("{}: {} failed, the first {}\n", cause, failures.first, failures.second);
  }
  return text;
}

std::string Printer::coverage_text(bool with_bins) const {
  constexpr std::size_t kMostNamed = 8;
  struct Family {
    std::size_t bins = 0;
    std::vector<std::string_view> holes;
  };
  std::string table;
  std::map<std::string, Family> families;
  for (const auto& [bin, hits] : coverage_) {
    if (with_bins) table += fmt::format("  {:<36} {:>12}\n", bin, hits);
    Family& family = families[bin.substr(0, bin.find('/'))];
    ++family.bins;
    if (hits == 0) family.holes.push_back(bin);
  }
  std::string holes;
  std::size_t closed = coverage_.size();
  for (const auto& [name, family] : families) {
    const std::size_t open = family.holes.size();
    if (name == "line" || name == "toggle")
      table += fmt::format("{} coverage: {} of {}\n", name, family.bins - open, family.bins);
    if (open == 0) continue;
    closed -= open;
    holes += holes.empty() ? "; holes: " : ", ";
    holes += open > kMostNamed ? fmt::format("{} under {}/", open, name)
                               : fmt::format("{}", fmt::join(family.holes, ", "));
  }
  return fmt::format("{}coverage: {} of {} bins{}\n", table, closed, coverage_.size(), holes);
}

void Printer::show_progress() {
  if (!on_terminal_ || (shares_terminal_ && style_ == Style::json)) return;
  const Clock::time_point now = Clock::now();
  if (progress_shown_ && now - last_progress_ < kProgressInterval) return;
  last_progress_ = now;
  progress_shown_ = true;
  fmt::print(stderr, "\r\x1b[K{}: {} of {} {}s done, {} failed", command_, printed_, cases_,
             totals_.unit, count(Status::failed));
}

void Printer::clear_progress() {
  if (std::exchange(progress_shown_, false)) fmt::print(stderr, "\r\x1b[K");
}

}  // namespace i2e
