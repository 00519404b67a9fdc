#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <tuple>

#include "i2e/regression/report/markup.h"
#include "i2e/regression/report/page.h"

namespace i2e::report {
namespace {

// Of each run.
constexpr std::size_t kMostHistograms = 200;
constexpr std::size_t kMostListedTests = 20'000;
// Of each test.
constexpr std::size_t kMostStates = 64;

std::string run_html(const Run& run, const std::string& body) {
  return fmt::format("<article><h3>{}</h3>\n{}</article>\n", escaped(run.title), body);
}

// Counts differ by orders of magnitude, and the rare ones matter, so the scale is logarithmic.
std::string bar_html(std::string_view label, std::uint64_t count, std::uint64_t most,
                     const char* if_zero) {
  if (count == 0) {
    return fmt::format("<tr class=zero><td>{}<td colspan=2>{}\n", escaped(label), if_zero);
  }
  return fmt::format("<tr><td>{}<td class=number>{}<td class=bar><i style=width:{:.0f}%></i>\n",
                     escaped(label), grouped(count), 100 * std::log1p(count) / std::log1p(most));
}

std::string bins_html(const Run& run) {
  const std::uint64_t most =
      std::ranges::max_element(run.coverage, {}, &Bins::value_type::second)->second;
  std::string rows;
  for (const auto& [bin, hits] : run.coverage) rows += bar_html(bin, hits, most, "hole");
  const std::vector<std::string> holes = run.holes();
  std::string chips;
  for (const std::string& hole : holes)
    chips += "<span class=undecided>" + escaped(hole) + "</span>";
  return fmt::format(
      "<p><meter value={0} max={1}></meter> <b>{0} of {1} bins</b> hit, {2}</p><p class=\"chips "
      "holes\">{3}</p><details><summary>Every bin</summary><table class=bars>{4}</table></details>",
      run.coverage.size() - holes.size(), run.coverage.size(), counted(holes.size(), "hole"), chips,
      rows);
}

std::size_t reached(const CaseResult& result) {
  return std::ranges::count_if(result.states, &StateResult::count);
}

std::string reach_text(const CaseResult& result) {
  const std::string states =
      result.allowed == 0
          ? counted(reached(result), "state")
          : fmt::format("{} of {}", reached(result), counted(result.allowed, "allowed state"));
  return result.verdict + ", " + states;
}

std::string histogram_html(const Case& item, bool has_counts, bool is_open) {
  std::vector<StateResult> states = item.result->states;
  if (states.size() > kMostStates) {
    std::ranges::stable_sort(states, {}, [](const StateResult& state) {
      return std::pair(!state.satisfies, state.count);
    });
  }
  const std::uint64_t most = std::ranges::max(states, {}, &StateResult::count).count;
  const std::size_t shown = std::min(states.size(), kMostStates);
  std::string rows;
  for (const auto& [state, count, satisfies] : std::span(states).first(shown)) {
    const std::string label = state + (satisfies ? " \u2605" : "");
    rows += has_counts ? bar_html(label, count, most, "allowed, not reached")
                       : "<tr><td>" + escaped(label) + "\n";
  }
  return fmt::format(
      "<details class=test{}><summary><b>{}</b> <span class={}>{}</span></summary>"
      "<table class=bars>{}</table>{}</details>\n",
      is_open ? " open" : "", escaped(item.label),
      reached(*item.result) < states.size() ? "short" : "note", escaped(reach_text(*item.result)),
      rows, left_out_html(states.size() - shown, "state"));
}

// The tests with states, led by those where no run reached a state that the condition asks for,
// and then by those that reached the smallest share of their states.
std::vector<const Case*> tests_by_reach(const Run& run) {
  std::vector<const Case*> tests;
  for (const Case& item : run.cases) {
    if (item.result && item.result->status == Status::ok && !item.result->states.empty()) {
      tests.push_back(&item);
    }
  }
  std::ranges::stable_sort(tests, {}, [](const Case* item) {
    const CaseResult& result = *item->result;
    const bool missed_condition =
        result.verdict == "Never" && std::ranges::any_of(result.states, &StateResult::satisfies);
    return std::pair(!missed_condition, static_cast<double>(reached(result)) /
                                            static_cast<double>(result.states.size()));
  });
  return tests;
}

std::string reach_html(std::span<const Case* const> tests) {
  std::uint64_t allowed = 0;
  std::uint64_t seen = 0;
  std::uint64_t short_tests = 0;
  for (const Case* item : tests) {
    if (item->result->allowed == 0) continue;
    allowed += item->result->allowed;
    seen += reached(*item->result);
    short_tests += reached(*item->result) < item->result->allowed ? 1 : 0;
  }
  if (allowed == 0) return "";
  return fmt::format(
      "<p><meter value={} max={}></meter> <b>{} of {}</b> reached; {} of {} fell short</p>", seen,
      allowed, grouped(seen), counted(allowed, "allowed state"), grouped(short_tests),
      counted(tests.size(), "test"));
}

std::string listed_html(std::span<const Case* const> tests) {
  if (tests.empty()) return "";
  const std::size_t shown = std::min(tests.size(), kMostListedTests);
  std::string lines;
  for (const Case* item : tests.first(shown)) {
    lines += fmt::format("{:<48} {}\n", item->label, reach_text(*item->result));
  }
  return fmt::format(
      "<details><summary>{}, a line each; summary.json has their states</summary>"
      "<pre class=listing>{}</pre></details>{}",
      counted(shown, "more test"), escaped(lines), left_out_html(tests.size() - shown, "test"));
}

std::string tests_html(const Run& run, std::span<const Case* const> tests) {
  constexpr std::size_t kUnfolded = 8;
  const bool has_counts = run.header.command == "sim";
  const std::size_t drawn = std::min(tests.size(), kMostHistograms);
  std::string html = reach_html(tests);
  for (std::size_t index = 0; index < drawn; ++index) {
    if (index == kUnfolded) {
      html += fmt::format("<details><summary>{}</summary>", counted(drawn - index, "more test"));
    }
    html += histogram_html(*tests[index], has_counts, index == 0);
  }
  return html + (drawn > kUnfolded ? "</details>" : "") + listed_html(tests.subspan(drawn));
}

}  // namespace

std::string coverage_html(const Findings& findings) {
  std::string html;
  for (const Run& run : findings.runs) {
    if (!run.coverage.empty()) html += run_html(run, bins_html(run));
  }
  return html;
}

std::string outcomes_html(const Findings& findings) {
  std::string html;
  for (const Run& run : findings.runs) {
    const std::vector<const Case*> tests = tests_by_reach(run);
    if (!tests.empty()) html += run_html(run, tests_html(run, tests));
  }
  if (html.empty()) return "";
  return "<p class=note>Tests that fell short come first. \u2605 marks a state that satisfies the "
         "condition. Bars are logarithmic.</p>" +
         html;
}

std::string throughput_html(const Findings& findings) {
  std::string html;
  for (const Run& run : findings.runs) {
    if (run.cases.empty()) continue;
    const Totals& totals = run.totals;
    const bool searches = totals.instructions == 0;
    const std::uint64_t work = searches ? totals.searched : totals.instructions;
    const Case& slowest = *std::ranges::max_element(run.cases, {}, &Case::seconds);
    html += run_html(
        run, fmt::format(
                 "<p><b>{} a second</b>: {} in {:.2f} s. The slowest was {}, at {:.2f} s.</p>",
                 counted(std::llround(totals.per_second(work)), searches ? "state" : "instruction"),
                 grouped(work), totals.seconds, escaped(slowest.label), slowest.seconds));
  }
  if (html.empty()) return "";
  return "<p class=note>Seconds are summed over the cases, so a rate is that of one worker.</p>" +
         html;
}

}  // namespace i2e::report
