#include "i2e/stress/replay.h"

#include <fmt/format.h>

#include <filesystem>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/program/litmus_reader.h"
#include "i2e/stress/design/litmus_run.h"
#include "i2e/stress/explained.h"
#include "i2e/stress/script_json.h"

namespace i2e::stress {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t kMoreTries = 16;

struct Opened {
  Opened(const std::string& folder, const SetupReader& read_setup, const Settings& changes = {})
      : failure(load_failure(folder)) {
    for (const auto& [key, value] : changes.values) failure.settings.values[key] = value;
    try {
      setup = read_setup(failure.settings);
      trial = trial_of(failure, *setup);
    } catch (const InputError& error) {
      throw InputError((fs::path(folder) / kConfigFile).string(), 0, error.what());
    }
  }

  SavedFailure failure;
  std::unique_ptr<Setup> setup;
  Trial trial;
};

// The line of a report that names the rule, or "".
std::string_view rule_in(std::string_view report) {
  report.remove_prefix(std::min(report.find("\n  rule:"), report.size()));
  return report.substr(0, report.find('\n', 1));
}

// The saved seed now means another schedule. So this looks among the next ones for a failure, and
// best for one that breaks the same rule.
CaseResult find_again(Design& design, const Setup& setup, const LitmusTest& test, Trial trial,
                      std::uint64_t least_runs, const std::string& folder) {
  constexpr std::uint64_t kMostRuns = 20'000, kMostInstructions = 4'000'000, kMostFailures = 200;
  const fs::path saved = fs::path(folder) / "explanation.txt";
  const std::string explanation = fs::exists(saved) ? read_file(saved) : "";
  std::uint64_t length = 1;
  for (const Thread& thread : test.program.threads) length += thread.code.size();
  const std::uint64_t runs = std::max(least_runs, std::min(kMostRuns, kMostInstructions / length));
  const std::uint64_t end = trial.seed + runs;
  CaseResult first = run_litmus(design, setup, test, trial, runs);
  CaseResult found = first;
  for (std::uint64_t failures = 1; found.status == Status::failed; ++failures) {
    if (rule_in(found.explanation) == rule_in(explanation)) return found;
    trial.seed = found.seed + 1;
    if (trial.seed == end || failures == kMostFailures) break;
    found = run_litmus(design, setup, test, trial, end - trial.seed);
  }
  return first;
}

}  // namespace

CaseResult replay(const std::string& folder, const SetupReader& read_setup,
                  const ReplayOptions& options) {
  const auto [failure, setup, trial] = Opened(folder, read_setup, options.changes);
  const LitmusTest test = read_litmus(fs::path(folder) / kTestFile);
  const Abilities can = setup->abilities();
  const std::string wave = can.draws_waves ? fs::path(folder) / "wave.vcd" : "";
  setup->try_out({});
  const std::unique_ptr<Design> design =
      setup->build(test.program.threads.size(), {.wave_path = wave});
  if (failure.timing != kTiming && can.repeats_trials)
    return find_again(*design, *setup, test, trial, options.runs, folder);
  if (can.repeats_trials) return run_litmus(*design, *setup, test, trial, options.runs);

  // The saved series gives the very image that failed. An emulator may need more tries.
  CaseResult result = run_litmus(*design, *setup, test, trial, failure.runs);
  if (result.status != Status::failed && result.status != Status::bad_input)
    result = run_litmus(*design, *setup, test, trial,
                        options.runs > 1 ? options.runs : kMoreTries * failure.runs);
  if (std::error_code ignored; fs::exists(wave, ignored))
    result.witness += "  waveform: " + wave + '\n';
  return result;
}

std::unique_ptr<Setup> setup_of_saved(const std::string& folder, const SetupReader& read_setup) {
  return Opened(folder, read_setup).setup;
}

CaseResult shrink_saved(const std::string& folder, const SetupReader& read_setup, Shrinking how) {
  constexpr std::uint64_t kOtherSeeds = 20'000;
  const Opened saved(folder, read_setup);
  Setup& setup = *saved.setup;
  const std::string file = fs::path(folder) / kScriptFile;
  if (!fs::exists(file))
    throw InputError(
        folder, 0, fmt::format("it has no {}, so it can be replayed but not shrunk", kScriptFile));
  const Script script = read_script(file);
  setup.try_out({});
  const std::unique_ptr<Design> design = setup.build(script.threads.size(), {});
  const Program program = program_for(setup, script);
  Series series = series_of(setup, program, saved.trial, saved.failure.runs);
  series.first = series[0];
  series.runs = setup.abilities().repeats_trials ? kOtherSeeds : kMoreTries * saved.failure.runs;
  design->load(program);
  how.keep = [&](const CaseResult& smaller) { save_failure(smaller, setup, folder); };

  CaseResult result = {.name = folder, .status = Status::failed, .seed = saved.failure.seed};
  for (std::uint64_t index = 0; index < series.size(); ++index) {
    const Trial trial = series[index];
    const Seen seen = design->run(trial);
    if (is_failure(seen.finding))
      return explain(result, *design, setup, {script, trial, trial.rounds, seen}, &how), result;
    if (seen.finding.status == Status::bad_input) throw InputError(seen.finding.text);
  }
  return {.name = folder,
          .status = Status::undecided,
          .cause = "not-reproduced",
          .explanation = fmt::format("{}: it did not fail again in {} runs, and stays as it is",
                                     folder, series.runs)};
}

}  // namespace i2e::stress
