#include "i2e/cli/printer.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <ranges>
#include <utility>

namespace i2e {
namespace {

constexpr auto kProgressInterval = std::chrono::milliseconds(100);
constexpr auto kFirstLogInterval = std::chrono::seconds(10),
               kLongestLogInterval = std::chrono::seconds(300);

std::string span_text(double seconds) {
  return seconds < 100    ? fmt::format("{:.0f} s", seconds)
         : seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60)
                          : fmt::format("{:.1f} h", seconds / 3600);
}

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
      is_endless_(plan.is_endless),
      deadline_(plan.deadline),
      on_terminal_(isatty(STDERR_FILENO) != 0),
      shares_terminal_(on_terminal_ && isatty(STDOUT_FILENO) != 0) {
  if (style_ == Style::json) print_json_start(command_);
  show_progress();
}

void Printer::print(const CaseResult& result) {
  if (shares_terminal_ || result.status != Status::ok) clear_progress();
  if (result.status == Status::bad_input) {
    std::fflush(stdout);
    fmt::print(stderr, "{}\n{}", result.explanation, result.witness);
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
  add_coverage(coverage_, result);
  if (!result.needs.empty()) {
    const auto known =
        std::ranges::find(bugs_, result.needs, [](const auto& bug) { return bug.first.needs; });
    ++(known != bugs_.end() ? *known : bugs_.emplace_back(result, 0)).second;
  }
  for (const std::string& needs : result.covers) covered_by_[needs] = result.needs;
  status_ = worst(status_, result.status);
  // A failure may end the run, and a log would then promise time that is not left.
  if (result.status == Status::ok) show_progress();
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
  if (std::ranges::any_of(bugs_, [&](const auto& bug) { return bug.first.needs == result.needs; }))
    return fmt::print("FAILED {}: again {}\n", result.name, result.needs);
  fmt::print("{} {}{}: {}\n", result.status == Status::failed ? "FAILED" : "NOT DECIDED",
             result.name, result.file.empty() ? "" : " (" + result.file + ")", result.explanation);
  if (!result.replay.empty()) fmt::print("  replay: {}\n", result.replay);
  fmt::print("{}\n", result.witness);
}

Status Printer::finish(const std::string& headline, bool with_bins) {
  clear_progress();
  const bool lacks_some = is_endless_ ? printed_ == 0 : printed_ < cases_;
  if (lacks_some) status_ = worst(status_, Status::undecided);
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
  if (lacks_some && is_endless_) totals += "; the time ran out before one had ended";
  if (lacks_some && !is_endless_)
    totals += fmt::format("; stopped there, {} not run", cases_ - printed_);
  // Beside a log the totals are a diagnostic; where there is no log they are the result.
  const bool has_logs = style_ == Style::json || (style_ == Style::logs && totals_.follow_logs);
  fmt::print(has_logs ? stderr : stdout, "{}{}\n{}{}{}{}; {}{:.1f} s\n", bugs_text(), headline,
             totals_.remark, totals_.show_coverage ? coverage_text(with_bins) : "", causes_text(),
             totals, work, seconds);
  return status_;
}

std::string Printer::causes_text() const {
  std::string text;
  if (count(Status::failed) < 2 || !bugs_.empty()) return text;
  for (const auto& [cause, failures] : causes_) {
    text += fmt::format("{}: {} failed, the first {}\n", cause, failures.first, failures.second);
  }
  return text;
}

std::string Printer::bugs_text() const {
  if (bugs_.empty()) return "";
  std::string text;
  unsigned count = 0;
  for (const auto& [first, seeds] : bugs_) {
    if (covered_by_.contains(first.needs)) continue;
    text += fmt::format("\nbug {}: {}\n  {}{}: {}\n  {}\n", ++count, first.needs, first.name,
                        seeds == 1 ? "" : fmt::format(" and {} more", seeds - 1),
                        first.explanation.substr(0, first.explanation.find('\n')),
                        first.leaves_out.empty() ? "nothing can be left out to avoid it"
                                                 : "to avoid it: --without " + first.leaves_out);
    for (const CaseResult& other : std::views::keys(bugs_)) {
      const auto found = covered_by_.find(other.needs);
      if (found != covered_by_.end() && found->second == first.needs)
        text += fmt::format("  probably also {}: {}\n", other.name, other.needs);
    }
    text += first.witness;
  }
  return fmt::format("{} distinct bug{}\n{}\n", count, count == 1 ? "" : "s", text);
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

void Printer::tick() {
  if (!std::exchange(has_ticked_, true)) stored_ = printed_;
  show_progress();
}

std::string Printer::time_left(Clock::time_point now) const {
  using Seconds = std::chrono::duration<double>;
  double left = Seconds(deadline_ - now).count();
  if (printed_ > stored_)
    left = std::min(left, Seconds(now - start_).count() * static_cast<double>(cases_ - printed_) /
                              static_cast<double>(printed_ - stored_));
  const bool is_known = printed_ > stored_ || deadline_ != Clock::time_point::max();
  return is_known ? "; about " + span_text(std::max(left, 0.0)) + " left"
                  : "; " + span_text(Seconds(now - start_).count()) + " so far";
}

void Printer::show_progress() {
  if (shares_terminal_ && style_ == Style::json) return;
  const Clock::time_point now = Clock::now();
  const Clock::duration interval =
      on_terminal_ ? kProgressInterval
                   : std::clamp<Clock::duration>((last_progress_ - start_) / 2, kFirstLogInterval,
                                                 kLongestLogInterval);
  if ((progress_shown_ || !on_terminal_) && now - last_progress_ < interval) return;
  last_progress_ = now;
  progress_shown_ = on_terminal_;
  fmt::print(stderr, "{}{}: {}{} {}s done, {} failed{}{}", on_terminal_ ? "\r\x1b[K" : "", command_,
             printed_, is_endless_ ? "" : fmt::format(" of {}", cases_), totals_.unit,
             count(Status::failed), time_left(now), on_terminal_ ? "" : "\n");
}

void Printer::clear_progress() {
  if (std::exchange(progress_shown_, false)) fmt::print(stderr, "\r\x1b[K");
}

}  // namespace i2e
