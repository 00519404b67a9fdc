#include "i2e/design/litmus_run.h"

#include <fmt/core.h>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/explore/model/search.h"
#include "i2e/program/litmus_log.h"
#include "i2e/trace/picture.h"

namespace i2e {
namespace {

// Enough for any classic test, and small beside the cost of simulating one that needs more.
constexpr std::uint64_t kReachStates = 300'000;

// Adds the allowed states that no run reached, and says so at the end of the log.
void add_reach(const LitmusTest& test, Model model, const Histogram& histogram,
               CaseResult& result) {
  Exploration allowed;
  try {
    allowed = explore_model(test, model, {.max_states = kReachStates});
  } catch (const InputError&) {
    allowed.limit = "some execution is refused; `i2e explore` says why";
  }
  std::string lines;
  if (!allowed.limit.empty()) {
    lines = fmt::format("Reached={} states; how many {} allows is not known: {}\n",
                        histogram.size(), name_of(model), allowed.limit);
  } else {
    for (const Outcome& shown : allowed.outcomes) {
      if (histogram.contains(shown)) continue;
      result.states.push_back({test.format_state(shown), 0, test.satisfies(shown)});
      lines += "Missed=" + result.states.back().state + "\n";
    }
    result.allowed = allowed.outcomes.size();
    lines.insert(0, fmt::format("Reached={} of {} states that {} allows\n", histogram.size(),
                                result.allowed, name_of(model)));
  }
  result.log.insert(result.log.size() - 1, lines);
}

}  // namespace

CaseResult run_litmus(Design& design, const Setup& setup, const LitmusTest& test,
                      const Trial& first, std::uint64_t runs) {
  CaseResult result{.name = test.name, .file = test.program.file};
  design.load(test.program);
  design.take_coverage();
  Histogram raw;
  Outcome outcome;
  Trial trial = first;
  bool blames_an_event = false;
  while (result.runs < runs && result.status == Status::ok) {
    result.seed = trial.seed = first.seed + result.runs++;
    const Seen& seen = design.run(trial);
    const Finding& finding = seen.finding;
    result.instructions += seen.retired;
    result.status = finding.status;
    if (finding.status == Status::ok) {
      outcome.clear();
      for (const Observable& one : test.observed) outcome.push_back(design.final_value(one));
      ++raw[outcome];
      continue;
    }
    result.cause = finding.cause;
    blames_an_event = finding.position != 0;
    result.explanation = finding.text;
    if (finding.status == Status::bad_input) return result;
    result.explanation += seen.circumstances;
    result.replay = replay_command(result.file, setup, trial);
  }

  result.coverage = design.take_coverage();
  if (result.status == Status::failed) {
    result.picture = draw_execution(test.name + ": " + result.cause, test.program,
                                    design.events_of(trial), blames_an_event);
  }

  Histogram histogram;
  for (const auto& [whole, count] : raw) {
    if (test.passes_filter(whole)) histogram[test.shown(whole)] += count;
  }
  for (const auto& [shown, count] : histogram) {
    result.states.push_back({test.format_state(shown), count, test.satisfies(shown)});
  }
  // The runs before one that went wrong are no answer, and a log would read as if they were.
  if (result.status == Status::ok) {
    result.log = litmus7_log(test, histogram);
    result.verdict = name_of(verdict_of(test, histogram));
    add_reach(test, setup.held_to(), histogram, result);
  }
  return result;
}

void record_run(const Setup& setup, const Program& program, const Trial& trial,
                const Recording& recording) {
  const std::unique_ptr<Design> design = setup.build(program.threads.size(), recording);
  design->load(program);
  design->run(trial);
  design->finish_recording();
}

std::string replay_command(const std::string& file, const Setup& setup, const Trial& first,
                           std::uint64_t runs) {
  // A leading dash would make the name an option.
  return fmt::format("i2e sim {} {} --seed {} --runs {}",
                     shell_word(file.starts_with('-') ? "./" + file : file),
                     setup.flags(first.sizes, {}), first.seed, runs);
}

}  // namespace i2e
