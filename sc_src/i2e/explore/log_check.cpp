#include "i2e/explore/log_check.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <tuple>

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

// Addresses depend on the order in which a file names its locations, so they are compared by name.
bool is_same_program(const Program& a, const Program& b) {
  const auto essence = [](const Program& program) {
    std::vector<std::string> lines;
    lines.reserve(program.locations.size());
    for (const Location& cell : program.locations) {
      lines.push_back(cell.name + "=" + program.describe_value(cell.initial));
    }
    std::ranges::sort(lines);
    for (const Thread& thread : program.threads) {
      const auto reg = [&](Reg number) {
        return thread.register_names[number] + program.describe_value(thread.registers[number]);
      };
      lines.emplace_back();
      for (const Instruction& ins : thread.code) {
        lines.push_back(fmt::format(
            "{} {} {} {} {} {} {} {} {} {} {} {} {}", static_cast<int>(ins.kind),
            static_cast<int>(ins.op), static_cast<int>(ins.flow), ins.size, ins.sign_extend,
            ins.tso_elides, ins.target, reg(ins.rd), reg(ins.rs1), reg(ins.rs2), reg(ins.rs3),
            program.describe_value(ins.imm1), program.describe_value(ins.imm2)));
      }
    }
    return lines;
  };
  return essence(a) == essence(b);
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
      column_.emplace(loose_term_name(name), index);
    }
    std::vector<const LoggedTest::State*> known;
    for (const LoggedTest::State& state : logged.states) {
      const auto is_unknown = [&](const auto& term) { return column_of(term) == column_.end(); };
      const auto term = std::ranges::find_if(state.terms, is_unknown);
      if (term == state.terms.end()) {
        known.push_back(&state);
      } else if (unknown_term.empty()) {
        unknown_term = term->name;
        unknown_line = state.line;
      }
    }
    is_another_program = known.empty() && !unknown_term.empty();
    if (known.empty()) return;
    const Exploration allowed = model.explore(test);
    limit = allowed.limit;
    for (const LoggedTest::State* state : known) {
      std::vector<std::size_t> columns;
      columns.reserve(state->terms.size());
      for (const LoggedTest::Term& term : state->terms) columns.push_back(column_of(term)->second);
      const auto is_it = [&](const Outcome& shown) { return matches(*state, columns, shown); };
      if (std::ranges::none_of(allowed.outcomes, is_it)) unexplained.push_back(state);
    }
  }

  const LitmusTest& test() const { return *test_; }
  // Lower is a better fit.
  auto misfit() const {
    return std::tuple(is_another_program, !unknown_term.empty(), unexplained.size());
  }

  std::string unknown_term;  // the log shows it, and the test does not
  std::uint64_t unknown_line = 0;
  bool is_another_program = false;  // every state has such a term
  std::string limit;
  std::vector<const LoggedTest::State*> unexplained;

 private:
  using Columns = std::map<std::string, std::size_t>;

  Columns::const_iterator column_of(const LoggedTest::Term& term) const {
    const auto exact = column_.find(term.name);
    return exact != column_.end() ? exact : column_.find(loose_term_name(term.name));
  }

  bool matches(const LoggedTest::State& state, const std::vector<std::size_t>& columns,
               const Outcome& shown) const {
    return std::ranges::all_of(state.terms, [&](const LoggedTest::Term& term) {
      const std::size_t index = columns[&term - state.terms.data()];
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
  LogChecker(LineReader& lines, const Subject& model,
             const std::function<void(const CaseResult&)>& judged)
      : lines_(lines), model_(model), judged_(judged) {}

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
    bool has_tests = false;
    for (LoggedTest logged;; has_tests = true) {
      const std::uint64_t start = lines_.line_number();
      std::string damage;
      try {
        if (!log.next(logged)) break;
      } catch (const InputError& error) {
        if (logged.line == 0 && lines_.line_number() == start) throw;
        damage = error.what();
      }
      try {
        judge(logged, damage);
      } catch (const InputError& error) {
        report(logged, Status::bad_input, "bad-input", error.what());
      }
      if (!damage.empty()) report(logged, Status::bad_input, "bad-input", damage);
    }
    if (!has_tests) {
      throw InputError(lines_.name(), 0, "it holds no test; a log has lines 'Test NAME Allowed'");
    }
    summarise();
  }

 private:
  std::span<const LitmusTest> files_named(const std::string& name) const {
    const auto spelled = spellings_.find(lower(name));
    if (spelled == spellings_.end()) return {};
    const std::set<std::string>& names = spelled->second;
    const auto named = tests_.find(names.size() == 1 ? *names.begin() : name);
    return named == tests_.end() ? std::span<const LitmusTest>() : named->second;
  }

  // Names repeat between folders. A file with the log's hash settles it, and else the best fit.
  std::optional<Comparison> best_file(const LoggedTest& logged) const {
    std::optional<Comparison> best;
    for (const LitmusTest& test : files_named(logged.name)) {
      Comparison one(test, logged, model_);
      if (!logged.hash.empty() && test.find_info("Hash") == logged.hash) return one;
      if (!best || one.misfit() < best->misfit()) best = std::move(one);
    }
    return best;
  }

  // litmus7 does not print the filter, without which the test allows more. A file of the same
  // program has it.
  LitmusTest printed_test(const LoggedTest& logged) const {
    LitmusTest printed = parse_litmus(
        logged.text, fmt::format("{} (the text from line {})", lines_.name(), logged.text_line));
    for (const LitmusTest& test : files_named(logged.name)) {
      const auto shown = [](const LitmusTest& one) {
        return std::span(one.observed).first(one.shown_count);
      };
      if (test.has_filter() && !printed.has_filter() &&
          std::ranges::equal(shown(test), shown(printed), {}, &Observable::name,
                             &Observable::name) &&
          is_same_program(test.program, printed.program)) {
        return test;
      }
    }
    return printed;
  }

  // Sets `damage`, if it is empty, where only the test shows it.
  void judge(const LoggedTest& logged, std::string& damage) {
    if (logged.name.empty()) return;
    if (logged.states.empty()) {
      // A filter may have dropped every run.
      const bool may_be_empty =
          logged.ending == LoggedTest::Ending::whole &&
          std::ranges::any_of(files_named(logged.name), &LitmusTest::has_filter);
      if (!damage.empty()) return;
      if (!may_be_empty) return report_unfinished(logged, "started and left no result");
    }

    std::optional<LitmusTest> printed;
    std::string why_not;
    try {
      if (!logged.text.empty()) printed = printed_test(logged);
    } catch (const InputError& error) {
      why_not = error.what();
    }
    const std::optional<Comparison> fit =
        printed ? Comparison(*printed, logged, model_) : best_file(logged);
    if (fit && fit->is_another_program) {
      why_not = fmt::format("{} is another program: it does not show {}", fit->test().program.file,
                            fit->unknown_term);
    }
    if (!fit || fit->is_another_program) {
      why_not.resize(std::min(why_not.find('\n'), why_not.size()));
      return missing_.push_back(logged.name + (why_not.empty() ? "" : " (" + why_not + ")"));
    }

    ++checked_;
    states_ += logged.states.size();
    if (damage.empty()) damage = damage_seen(logged, *fit);
    const bool is_open = logged.ending == LoggedTest::Ending::open;
    CaseResult result = {logged.name, fit->test().program.file};
    result.line = logged.line;
    if (!fit->unexplained.empty()) explain(result, logged, *fit, printed.has_value());
    if (result.status != Status::ok || (damage.empty() && !is_open)) judged_(result);
    if (damage.empty() && is_open)
      report_unfinished(logged, "left a histogram with no end, so it may be cut off");
  }

  std::string damage_seen(const LoggedTest& logged, const Comparison& fit) const {
    const auto at = [&](std::uint64_t line, const std::string& cause) {
      return std::string(InputError(lines_.name(), line, cause).what());
    };
    if (!fit.unknown_term.empty()) {
      return at(fit.unknown_line,
                fmt::format("{} does not show {}", logged.name, fit.unknown_term));
    }
    if (logged.ending == LoggedTest::Ending::in_state &&
        logged.states.back().terms.size() < fit.test().shown_count) {
      return at(logged.states.back().line,
                fmt::format("the log ends inside a state of {}", logged.name));
    }
    return "";
  }

  void report(const LoggedTest& logged, Status status, const std::string& cause,
              const std::string& explanation) const {
    CaseResult result = {logged.name.empty() ? lines_.name() : logged.name, lines_.name(), status,
                         cause, explanation};
    result.line = logged.line;
    judged_(result);
  }

  void report_unfinished(const LoggedTest& logged, std::string_view what) {
    ++unfinished_;
    report(logged, Status::undecided, "no-result",
           fmt::format("{}:{}: {} {}", lines_.name(), logged.line, logged.name, what));
  }

  void explain(CaseResult& result, const LoggedTest& logged, const Comparison& fit,
               bool was_printed) {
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
    if (decided && !was_printed && !logged.hash.empty() &&
        fit.test().find_info("Hash") != logged.hash) {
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
              ? (tests_.empty() ? "; give their files with --tests" : "")
              : fmt::format(" ({} files could not be read; `i2e explore` says why)", unreadable_));
      for (const std::string& name : missing_) totals.explanation += "\n  " + name;
    }
    totals.log =
        fmt::format("{}: {} states of {} tests checked against {}: {} forbidden{}\n", lines_.name(),
                    states_, checked_, model_.name(), forbidden_,
                    unfinished_ == 0 ? "" : fmt::format("; {} left no whole result", unfinished_));
    judged_(totals);
  }

  LineReader& lines_;
  const Subject& model_;
  const std::function<void(const CaseResult&)>& judged_;
  std::map<std::string, std::vector<LitmusTest>> tests_;
  std::map<std::string, std::set<std::string>> spellings_;  // of each name, by its lower case
  std::vector<std::string> missing_;
  std::size_t unreadable_ = 0;
  std::size_t unfinished_ = 0;
  std::size_t checked_ = 0;
  std::size_t states_ = 0;
  std::size_t forbidden_ = 0;
};

}  // namespace

void check_log(LineReader& lines, const std::vector<std::string>& test_paths, const Subject& model,
               const std::function<void(const CaseResult&)>& judged) {
  LogChecker checker(lines, model, judged);
  checker.index_tests(test_paths);
  checker.run();
}

}  // namespace i2e
