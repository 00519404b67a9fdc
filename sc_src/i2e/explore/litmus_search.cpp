#include "i2e/explore/litmus_search.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <iterator>
#include <mutex>
#include <set>
#include <utility>

#include "i2e/base/files.h"
#include "i2e/check/trace/picture.h"
#include "i2e/check/trace/trace_writer.h"
#include "i2e/explore/model/search.h"
#include "i2e/explore/witness_text.h"
#include "i2e/program/litmus_log.h"

namespace i2e {
namespace {

constexpr std::size_t kMostListedStates = 64;

template <class Outcomes>
std::string state_lines(const LitmusTest& test, const Outcomes& outcomes) {
  std::string text;
  std::size_t listed = 0;
  for (const Outcome& shown : outcomes) {
    if (listed++ == kMostListedStates) {
      return text + fmt::format("\n    and {} more", outcomes.size() - kMostListedStates);
    }
    text += "\n    " + test.format_state(shown);
  }
  return text;
}

// Tests of different folders may share a name, and none may overwrite another's files.
std::string unused_stem(const std::string& folder, const std::string& name) {
  static std::mutex mutex;
  static std::set<std::string> used;
  const std::scoped_lock lock(mutex);
  const std::string base = std::filesystem::path(folder) / file_name_for(name);
  std::string stem = base;
  for (unsigned copy = 2; !used.insert(stem).second; ++copy)
    stem = fmt::format("{}.{}", base, copy);
  return stem;
}

void add_witness(CaseResult& result, const LitmusTest& test, const Subject& subject,
                 const Outcome& shown, const std::string& folder) {
  const std::string title =
      fmt::format("{} under {}: {}", test.name, subject.name(), test.format_state(shown));
  const std::optional<Witness> witness = subject.witness(test, shown);
  if (!witness) {
    result.witness = "No witness of " + title + " was found within the limits\n";
    return;
  }
  result.trace = trace_text(test.program, witness->events);
  result.picture =
      draw_execution(title, test.program, witness->events, false, witness->tags_give_order);
  result.witness = "Witness of " + title + "\n" + witness_table(*witness);
  if (folder.empty()) return;
  const std::string stem = unused_stem(folder, test.name);
  make_folder(folder);
  write_file(stem + ".dot", result.picture);
  write_file(stem + ".trace", result.trace);
  result.witness += fmt::format("  picture: {0}.dot\n  trace: {0}.trace\n", stem);
}

// The terms of a state, whatever their order, spacing and brackets.
std::set<std::string> terms_of(std::string_view state) {
  std::set<std::string> terms;
  std::string term;
  for (const char c : std::string(state) + ";") {
    if (c == ';' && !term.empty()) terms.insert(std::exchange(term, {}));
    if (!std::string_view("; \t[]").contains(c)) term += c;
  }
  return terms;
}

void answer_witness_request(CaseResult& result, const LitmusTest& test, const Subject& subject,
                            const Exploration& found, const WitnessRequest& request) {
  const std::set<std::string> terms = terms_of(request.state);
  const bool asked = test.quantifier != Quantifier::forall;
  const auto chosen = std::ranges::find_if(found.outcomes, [&](const Outcome& shown) {
    return terms.empty() ? test.satisfies(shown) == asked
                         : std::ranges::includes(terms_of(test.format_state(shown)), terms);
  });
  if (chosen == found.outcomes.end()) {
    result.witness =
        fmt::format("No witness of {} under {}: no state {}\n", test.name, subject.name(),
                    !terms.empty() ? "has " + request.state
                    : asked        ? "satisfies the condition; --state picks another"
                                   : "breaks the condition; --state picks another");
    return;
  }
  add_witness(result, test, subject, *chosen, request.folder);
  if (request.folder.empty() && !result.picture.empty()) {
    result.witness += "\n" + result.trace + "\n" + result.picture;
  }
}

std::vector<Outcome> only_in(const Exploration& one, const Exploration& other) {
  std::vector<Outcome> extra;
  std::ranges::set_difference(one.outcomes, other.outcomes, std::back_inserter(extra));
  return extra;
}

}  // namespace

Exploration Subject::explore(const LitmusTest& test) const {
  return model ? explore_model(test, *model, options) : explore_machine(test, machine, options);
}

std::optional<Witness> Subject::witness(const LitmusTest& test, const Outcome& shown) const {
  return model ? model_witness(test, *model, shown, options)
               : machine_witness(test, machine, shown, options);
}

CaseResult explore_litmus(const LitmusTest& test, const Subject& subject,
                          const WitnessRequest& request, bool with_states) {
  CaseResult result{.name = test.name, .file = test.program.file};
  const Exploration found = subject.explore(test);
  result.searched = found.states;
  Histogram histogram;
  for (const Outcome& shown : found.outcomes) {
    histogram.emplace_hint(histogram.end(), shown, 1);
    if (with_states) result.states.push_back({test.format_state(shown), 1, test.satisfies(shown)});
  }
  if (found.limit.empty()) {
    result.log = herd_log(test, histogram);
    result.verdict = name_of(verdict_of(test, histogram));
  } else {
    result.status = Status::undecided;
    result.cause = "search-limit";
    result.explanation =
        fmt::format("{}\n  partial: {} states found so far; there may be more{}", found.limit,
                    histogram.size(), state_lines(test, found.outcomes));
  }
  if (request.wanted) answer_witness_request(result, test, subject, found, request);
  return result;
}

CaseResult compare_litmus(const LitmusTest& test, const Subject& first, const Subject& second,
                          const std::string& witness_folder) {
  CaseResult result{.name = test.name, .file = test.program.file};
  const Exploration a = first.explore(test);
  const Exploration b = second.explore(test);
  result.searched = a.states + b.states;
  // A state is missing from a side only if that side's search was complete.
  const std::vector<Outcome> only_a = b.limit.empty() ? only_in(a, b) : std::vector<Outcome>();
  const std::vector<Outcome> only_b = a.limit.empty() ? only_in(b, a) : std::vector<Outcome>();
  const auto list = [&test](const Subject& subject, const std::vector<Outcome>& outcomes) {
    if (outcomes.empty()) return std::string();
    return fmt::format("\n  only {}:{}", subject.name(), state_lines(test, outcomes));
  };
  const std::string differences = list(first, only_a) + list(second, only_b);

  if (!only_a.empty()) {
    result.status = Status::failed;
    result.cause = "extra-state";
    result.explanation = fmt::format("{} reaches a state that {} does not{}", first.name(),
                                     second.name(), differences);
    add_witness(result, test, first, only_a.front(), witness_folder);
  } else if (!a.limit.empty() || (!b.limit.empty() && !only_in(a, b).empty())) {
    result.status = Status::undecided;
    result.cause = "search-limit";
    result.explanation = fmt::format("under {}, {}", (a.limit.empty() ? second : first).name(),
                                     a.limit.empty() ? b.limit : a.limit);
  } else {
    const bool equal = only_b.empty() && b.limit.empty();
    result.verdict = equal ? "equal" : "subset";
    result.log =
        fmt::format("{}: {} {} {}, {} states{}\n", test.name, first.name(),
                    equal ? "equals" : "is within", second.name(), a.outcomes.size(), differences);
    if (!only_b.empty()) add_witness(result, test, second, only_b.front(), witness_folder);
  }
  return result;
}

}  // namespace i2e
