#include "i2e/judge/log_check.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>
#include <set>

#include "i2e/base/input_error.h"
#include "i2e/base/text.h"
#include "i2e/program/hardware_log.h"
#include "i2e/program/litmus_paths.h"
#include "i2e/program/litmus_reader.h"

namespace i2e {
namespace {

std::optional<Word> logged_number(std::string_view text) {
  const bool negative = text.starts_with('-');
  text.remove_prefix(negative ? 1 : 0);
  const bool hex = equal_ignoring_case(text.substr(0, 2), "0x");
  const char* const end = text.data() + text.size();
  Word value = 0;
  const auto parsed = std::from_chars(text.data() + (hex ? 2 : 0), end, value, hex ? 16 : 10);
  if (parsed.ec != std::errc() || parsed.ptr != end) return std::nullopt;
  return negative ? 0 - value : value;
}

// What one test says of a logged histogram.
class Comparison {
 public:
  Comparison(const LitmusTest& test, const LoggedTest& logged, const Subject& model)
      : test_(&test) {
    for (std::size_t index = 0; index < test.shown_count; ++index) {
      // Case matters only where it tells two names of the test apart.
      const std::string name = term_name(test.observed[index].name);
      column_[name] = index;
      column_.emplace(lower(name), index);
    }
    for (const LoggedTest::State& state : logged.states) {
      for (const LoggedTest::Term& term : state.terms) {
        if (column_of(term) == column_.end()) unknown_term = term.name;
      }
    }
    if (!unknown_term.empty()) return;
    const Exploration allowed = model.explore(test);
    limit = allowed.limit;
    for (const LoggedTest::State& state : logged.states) {
      const auto is_it = [&](const Outcome& shown) { return matches(state, shown); };
      if (std::ranges::none_of(allowed.outcomes, is_it)) unexplained.push_back(&state);
    }
  }

  const LitmusTest& test() const { return *test_; }
  // Lower is a better fit.
  auto misfit() const { return std::pair(!unknown_term.empty(), unexplained.size()); }

  std::string unknown_term;  // the log shows it, and the test does not
  std::string limit;
  std::vector<const LoggedTest::State*> unexplained;

 private:
  using Columns = std::map<std::string, std::size_t>;

  Columns::const_iterator column_of(const LoggedTest::Term& term) const {
    const auto exact = column_.find(term.name);
    return exact != column_.end() ? exact : column_.find(lower(term.name));
  }

  bool matches(const LoggedTest::State& state, const Outcome& shown) const {
    return std::ranges::all_of(state.terms, [&](const LoggedTest::Term& term) {
      const std::size_t index = column_of(term)->second;
      const Observable& observable = test_->observed[index];
      const std::optional<Word> number = logged_number(term.value);
      // A log may print the same bits as signed or as unsigned, but a wider value is another one.
      if (!number)
        return equal_ignoring_case(test_->format_value(observable, shown[index]), term.value);
      const ValueType other_sign = {observable.type.size, !observable.type.is_signed};
      return *number == shown[index] || *number == other_sign.cast(shown[index]);
    });
  }

  const LitmusTest* test_;
  Columns column_;
};

class LogChecker {
 public:
  LogChecker(const std::string& file, const Subject& model,
             const std::function<void(const CaseResult&)>& judged)
      : lines_(file), model_(model), judged_(judged) {}

  void index_tests(const std::vector<std::string>& paths) {
    std::vector<std::string> errors;
    for (const std::string& file : expand_paths(paths, errors)) {
      try {
        LitmusTest test = read_litmus(file);
        spellings_[lower(test.name)].insert(test.name);
        tests_[test.name].push_back(std::move(test));
      } catch (const InputError&) {
        // It matters only if the log names it, and it then counts as not found.
        ++unreadable_;
      }
    }
    if (!errors.empty()) throw InputError(errors.front());
  }

  void run() {
    LogReader log(lines_);
    for (LoggedTest logged;;) {
      const std::uint64_t start = lines_.line_number();
      try {
        if (!log.next(logged)) break;
        judge(logged);
      } catch (const InputError& error) {
        if (lines_.line_number() == start) throw;
        judged_({logged.name, lines_.name(), Status::bad_input, "bad-input", error.what()});
        ++damaged_;
      }
    }
    if (checked_ + missing_.size() + damaged_ == 0) {
      throw InputError(lines_.name(), 0, "it holds no test; a log has lines 'Test NAME Allowed'");
    }
    summarise();
  }

 private:
  // Names repeat between folders. A file with the log's hash settles it, and else the best fit.
  std::optional<Comparison> best_fit(const LoggedTest& logged) const {
    const auto spelled = spellings_.find(lower(logged.name));
    if (spelled == spellings_.end()) return std::nullopt;
    const std::set<std::string>& names = spelled->second;
    const auto named = tests_.find(names.size() == 1 ? *names.begin() : logged.name);
    if (named == tests_.end()) return std::nullopt;
    std::optional<Comparison> best;
    for (const LitmusTest& test : named->second) {
      Comparison one(test, logged, model_);
      if (!logged.hash.empty() && test.find_info("Hash") == logged.hash) return one;
      if (!best || one.misfit() < best->misfit()) best = std::move(one);
    }
    return best;
  }

  void judge(const LoggedTest& logged) {
    const std::optional<Comparison> fit = best_fit(logged);
    if (!fit || !fit->unknown_term.empty()) {
      missing_.push_back(fit ? fmt::format("{} ({} is another program: it does not show {})",
                                           logged.name, fit->test().program.file, fit->unknown_term)
                             : logged.name);
      return;
    }
    ++checked_;
    states_ += logged.states.size();
    CaseResult result = {logged.name, fit->test().program.file};
    result.line = logged.line;
    if (!fit->unexplained.empty()) explain(result, logged, *fit);
    judged_(result);
  }

  void explain(CaseResult& result, const LoggedTest& logged, const Comparison& fit) {
    const bool decided = fit.limit.empty();
    result.status = decided ? Status::failed : Status::undecided;
    result.cause = decided ? "forbidden-state" : "search-limit";
    forbidden_ += decided ? fit.unexplained.size() : 0;
    for (const LoggedTest::State* state : fit.unexplained) {
      result.states.push_back({state->text, state->count});
      result.explanation += fmt::format(
          "{}:{}: {}: {} {} {} (seen {} times)\n", lines_.name(), state->line, logged.name,
          model_.name(), decided ? "forbids" : "has not decided on", state->text, state->count);
    }
    result.explanation += "  test: " + result.file;
    if (!decided) result.explanation += "\n  " + fit.limit;
    if (decided && !logged.hash.empty() && fit.test().find_info("Hash") != logged.hash) {
      result.explanation += fmt::format(
          "\n  Make sure that the board ran this file: herd7 should print Hash={} for it.",
          logged.hash);
    }
  }

  void summarise() const {
    CaseResult totals = {"totals", lines_.name()};
    if (!missing_.empty()) {
      totals.status = Status::undecided;
      totals.cause = "test-not-found";
      totals.explanation = fmt::format(
          "{} tests were not found, and so not checked{}:", missing_.size(),
          unreadable_ == 0
              ? ""
              : fmt::format(" ({} files could not be read; `i2e explore` says why)", unreadable_));
      for (const std::string& name : missing_) totals.explanation += "\n  " + name;
    }
    totals.log = fmt::format("{}: {} states of {} tests checked against {}: {} forbidden\n",
                             lines_.name(), states_, checked_, model_.name(), forbidden_);
    judged_(totals);
  }

  LineReader lines_;
  const Subject& model_;
  const std::function<void(const CaseResult&)>& judged_;
  std::map<std::string, std::vector<LitmusTest>> tests_;
  std::map<std::string, std::set<std::string>> spellings_;  // of each name, by its lower case
  std::vector<std::string> missing_;
  std::size_t unreadable_ = 0;
  std::size_t damaged_ = 0;
  std::size_t checked_ = 0;
  std::size_t states_ = 0;
  std::size_t forbidden_ = 0;
};

}  // namespace

void check_log(const std::string& file, const std::vector<std::string>& test_paths,
               const Subject& model, const std::function<void(const CaseResult&)>& judged) {
  LogChecker checker(file, model, judged);
  checker.index_tests(test_paths);
  checker.run();
}

}  // namespace i2e
