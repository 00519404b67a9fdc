#include "i2e/program/litmus_log.h"

#include <fmt/format.h>

#include <algorithm>

namespace i2e {
namespace {

struct Tally {
  std::uint64_t satisfied = 0;
  std::uint64_t unsatisfied = 0;

  Verdict verdict() const {
    if (satisfied == 0) return Verdict::never;
    return unsatisfied == 0 ? Verdict::always : Verdict::sometimes;
  }
  bool validates(Quantifier quantifier) const {
    if (quantifier == Quantifier::forall) return unsatisfied == 0;
    return (satisfied != 0) == (quantifier == Quantifier::exists);
  }
};

enum class LogStyle : std::uint8_t { herd7, litmus7 };

Tally tally_of(const LitmusTest& test, const Histogram& histogram, LogStyle style) {
  Tally tally;
  for (const auto& [outcome, runs] : histogram) {
    (test.satisfies(outcome) ? tally.satisfied : tally.unsatisfied) +=
        style == LogStyle::herd7 ? 1 : runs;
  }
  return tally;
}

// Numbers come first, as signed, then pointers by name.
std::vector<const Histogram::value_type*> in_herd_order(const Program& program,
                                                        const Histogram& histogram) {
  const auto value_before = [&](Word a, Word b) {
    const int first = program.find_location(a);
    const int second = program.find_location(b);
    if (first < 0 && second < 0) return static_cast<std::int64_t>(a) < static_cast<std::int64_t>(b);
    if (first < 0 || second < 0) return first < 0;
    return program.locations[first].name < program.locations[second].name;
  };
  std::vector<const Histogram::value_type*> states;
  states.reserve(histogram.size());
  for (const auto& state : histogram) states.push_back(&state);
  std::ranges::sort(states, [&](const auto* a, const auto* b) {
    const auto [left, right] = std::ranges::mismatch(a->first, b->first);
    return left != a->first.end() && value_before(*left, *right);
  });
  return states;
}

std::string format_log(const LitmusTest& test, const Histogram& histogram, LogStyle style) {
  const bool herd = style == LogStyle::herd7;
  const bool forall = test.quantifier == Quantifier::forall;
  const bool negated = test.quantifier == Quantifier::not_exists;
  const Tally tally = tally_of(test, histogram, style);
  const bool valid = tally.validates(test.quantifier);

  std::string log = fmt::format("Test {} {}\n", test.name,
                                forall    ? "Required"
                                : negated ? "Forbidden"
                                          : "Allowed");
  log += herd ? fmt::format("States {}\n", histogram.size())
              : fmt::format("Histogram ({} states)\n", histogram.size());
  for (const auto* state : in_herd_order(test.program, histogram)) {
    const auto& [outcome, runs] = *state;
    // litmus7 stars the states that the condition looks for.
    if (!herd) log += fmt::format("{}{}> ", runs, test.satisfies(outcome) != forall ? '*' : ':');
    log.append(test.format_state(outcome)) += '\n';
  }
  log += fmt::format("{}\nWitnesses\nPositive: {}{} Negative: {}\n", valid ? "Ok" : "No",
                     negated ? tally.unsatisfied : tally.satisfied, herd ? "" : ",",
                     negated ? tally.satisfied : tally.unsatisfied);
  log.append("Condition ") += test.condition_text();
  if (!herd) log += valid ? " is validated" : " is NOT validated";
  log += fmt::format("\nObservation {} {} {} {}\n", test.name, name_of(tally.verdict()),
                     tally.satisfied, tally.unsatisfied);
  return log += '\n';
}

}  // namespace

Verdict verdict_of(const LitmusTest& test, const Histogram& histogram) {
  return tally_of(test, histogram, LogStyle::herd7).verdict();
}

std::string_view name_of(Verdict verdict) {
  if (verdict == Verdict::never) return "Never";
  return verdict == Verdict::always ? "Always" : "Sometimes";
}

std::string herd_log(const LitmusTest& test, const Histogram& histogram) {
  return format_log(test, histogram, LogStyle::herd7);
}

std::string litmus7_log(const LitmusTest& test, const Histogram& histogram) {
  return format_log(test, histogram, LogStyle::litmus7);
}

}  // namespace i2e
