#include "i2e/stress/design/litmus_run.h"

#include <fmt/format.h>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/check/trace/picture.h"
#include "i2e/explore/model/search.h"
#include "i2e/program/litmus_log.h"

namespace i2e {
namespace {

// Enough for any classic test, and small beside the cost of simulating one that needs more.
constexpr std::uint64_t kReachStates = 300'000;

Exploration allowed_states(const LitmusTest& test, Model model, const SearchOptions& options) {
  try {
    return explore_model(test, model, options);
  } catch (const InputError&) {
    return {.limit = "some execution is refused; `i2e explore` says why"};
  }
}

// herd7 lets an SC succeed only on its LR's address, and the manual anywhere in the reservation.
bool may_store_beside_its_lr(const Program& program) {
  for (const Thread& thread : program.threads) {
    const Instruction* lr = nullptr;
    for (const Instruction& ins : thread.code) {
      if (ins.kind == Kind::lr) lr = &ins;
      if (ins.kind == Kind::sc && lr != nullptr &&
          thread.registers[ins.rs1] + ins.imm1 != thread.registers[lr->rs1] + lr->imm1)
        return true;
    }
  }
  return false;
}

// For runs that nothing else has judged.
void hold_states(const LitmusTest& test, Model model, const Exploration& allowed,
                 const Histogram& histogram, CaseResult& result) {
  for (const auto& [shown, count] : histogram) {
    if (allowed.outcomes.contains(shown)) continue;
    const std::string limit = allowed.limit.empty() && may_store_beside_its_lr(test.program)
                                  ? "an SC may succeed beside its LR's address"
                                  : allowed.limit;
    const bool is_known = limit.empty();
    result.status = is_known ? Status::failed : Status::undecided;
    result.cause = is_known ? "forbidden-state" : "state-limit";
    result.explanation = fmt::format(
        "{} of {} runs ended in a state that {} {}\n  {}", count, result.runs, name_of(model),
        is_known ? "forbids" : "is not known to allow: " + limit, test.format_state(shown));
    return;
  }
}

// Adds the allowed states that no run reached, and says so at the end of the log.
void add_reach(const LitmusTest& test, Model model, const Exploration& allowed,
               const Histogram& histogram, CaseResult& result) {
  std::string lines;
  std::size_t missed = 0;
  if (!allowed.limit.empty()) {
    lines = fmt::format("Reached={} states; how many {} allows is not known: {}\n",
                        histogram.size(), name_of(model), allowed.limit);
  } else {
    for (const Outcome& shown : allowed.outcomes) {
      if (histogram.contains(shown)) continue;
      result.states.push_back({test.format_state(shown), 0, test.satisfies(shown)});
      ++missed;
      lines += "Missed=" + result.states.back().state + "\n";
    }
    result.allowed = allowed.outcomes.size();
    lines.insert(0, fmt::format("Reached={} of {} states that {} allows\n", result.allowed - missed,
                                result.allowed, name_of(model)));
  }
  result.log.insert(result.log.size() - 1, lines);
}

}  // namespace

Series series_of(const Setup& setup, const Program& program, Trial first, std::uint64_t runs) {
  first.rounds = setup.traits().rounds;
  return {&program, first, runs};
}

CaseResult run_litmus(Design& design, const Setup& setup, const LitmusTest& test,
                      const Trial& first, std::uint64_t runs) {
  const Series series = series_of(setup, test.program, first, runs);
  design.foresee({series});
  return run_foreseen(design, setup, test, series);
}

CaseResult run_foreseen(Design& design, const Setup& setup, const LitmusTest& test,
                        const Series& series) {
  CaseResult result{.name = test.name, .file = test.program.file};
  design.load(test.program);
  design.take_coverage();
  Histogram raw;
  Outcome outcome;
  Trial trial;
  Races races;
  bool is_judged = true;
  bool blames_an_event = false;
  for (std::uint64_t index = 0; index < series.size() && result.status == Status::ok; ++index) {
    trial = series[index];
    trial.may_stray = test.has_filter();
    result.seed = trial.seed;
    const Seen& seen = design.run(trial);
    const Finding& finding = seen.finding;
    if (seen.stray && finding.status != Status::ok) refuse(test.program, *seen.stray);
    result.runs += seen.rounds;
    result.instructions += seen.retired;
    result.status = finding.status;
    races.add(seen);
    is_judged &= seen.is_judged;
    if (finding.status == Status::ok) {
      for (unsigned round = 0; round < seen.rounds; ++round) {
        design.select_round(round);
        outcome.clear();
        for (const Observable& one : test.observed) outcome.push_back(design.final_value(one));
        if (seen.stray && test.passes_filter(outcome)) refuse(test.program, *seen.stray);
        ++raw[outcome];
      }
      continue;
    }
    result.cause = finding.cause;
    blames_an_event = finding.position != 0;
    result.explanation = finding.text;
    if (finding.status == Status::bad_input) return result;
    result.explanation += seen.circumstances;
    result.picture = seen.picture;
    result.replay = replay_command(result.file, setup, trial);
  }

  result.coverage = design.take_coverage();
  const Abilities can = setup.abilities();
  if (result.status == Status::failed && can.records) {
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
  if (result.status == Status::ok && result.runs != 0) {
    const Model model = setup.held_to();
    const Exploration allowed = allowed_states(
        test, model, is_judged ? SearchOptions{.max_states = kReachStates} : SearchOptions());
    result.log = litmus7_log(test, histogram);
    result.verdict = name_of(verdict_of(test, histogram));
    add_reach(test, model, allowed, histogram, result);
    if (!is_judged) hold_states(test, model, allowed, histogram, result);
    require_races(result, races);
  }
  if (result.status != Status::ok && !can.repeats_trials) {
    result.replay = replay_command(result.file, setup, series.first, series.runs);
  }
  return result;
}

void require_races(CaseResult& result, const Races& races) {
  if (result.status != Status::ok || !races.are_rare()) return;
  result.status = Status::undecided;
  result.cause = "hardly-raced";
  result.explanation = fmt::format(
      "the harts ran at the same time in only {} of {} runs, which says little of their ordering"
      "\n  An emulator needs a host thread and an idle host core for each hart.",
      races.raced, races.runs);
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
                     setup.flags(unusual_entries(setup, first.entries)), first.seed, runs);
}

}  // namespace i2e
