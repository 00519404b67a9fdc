#include "i2e/stress/saved_failure.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/base/stored_json.h"
#include "i2e/program/litmus_reader.h"
#include "i2e/stress/design/litmus_run.h"
#include "i2e/stress/explained.h"
#include "i2e/stress/script_json.h"

namespace i2e::stress {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

constexpr const char* kConfigFile = "failure.json";
constexpr std::uint64_t kMoreTries = 16;

json config_of(const SavedFailure& failure) {
  json config = {
      {"format_version", kFormatVersion}, {"seed", failure.seed}, {"timing", failure.timing}};
  for (const auto& setting : failure.settings.values) {
    std::visit([&](const auto& value) { config[setting.first] = value; }, setting.second);
  }
  if (failure.runs != 1) config["runs"] = failure.runs;
  return config;
}

SavedFailure failure_of(json config) {
  require_known_version(config.at("format_version"));
  SavedFailure failure = {.litmus = config.value("litmus", ""),
                          .seed = config.at("seed"),
                          .runs = config.value("runs", std::uint64_t{1}),
                          .files = config.value("files", json::object()),
                          .timing = config.value("timing", std::uint64_t{1})};
  if (failure.runs == 0) throw InputError("'runs' is 0");
  for (const char* key : {"format_version", "seed", "litmus", "runs", "files", "timing"})
    config.erase(key);
  for (const auto& [key, value] : config.items()) {
    if (value.is_number_unsigned()) {
      failure.settings.values[key] = value.get<std::uint64_t>();
    } else {
      failure.settings.values[key] = value.is_string() ? value.get<std::string>() : value.dump();
    }
  }
  return failure;
}

// Throws InputError.
Trial trial_of(const SavedFailure& failure, const Setup& setup) {
  Trial trial = {.seed = failure.seed};
  const std::span<const Buffer> buffers = setup.buffers();
  for (std::size_t index = 0; index < buffers.size(); ++index) {
    const Buffer& buffer = buffers[index];
    if (!failure.settings.values.contains(buffer.key)) continue;
    const std::uint64_t entries = failure.settings.number(buffer.key);
    if (entries == 0 || entries > buffer.most)
      throw InputError(fmt::format("'{}' must be from 1 to {}", buffer.key, buffer.most));
    trial.entries[index] = entries;
  }
  return trial;
}

// Leaves `litmus` empty: the test is the folder's kTestFile, which may be edited.
SavedFailure load_failure(const std::string& folder) {
  const std::string file = fs::path(folder) / kConfigFile;
  const std::string text = read_file(file);
  try {
    return failure_of(parse_stored(text));
  } catch (const std::exception& error) {
    throw InputError(file, 0, error.what());
  }
}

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

Settings settings_of(const Setup& setup, const Trial& trial) {
  Settings settings = setup.settings();
  const std::span<const Buffer> buffers = setup.buffers();
  for (std::size_t index = 0; index < buffers.size(); ++index)
    settings.values[buffers[index].key] = std::uint64_t{trial.entries[index]};
  return settings;
}

std::string to_json(const SavedFailure& failure) {
  json whole = config_of(failure);
  whole["litmus"] = failure.litmus;
  if (!failure.files.empty()) whole["files"] = failure.files;
  return whole.dump();
}

void save_failure(const CaseResult& result, const Setup& setup, const std::string& folder) {
  const SavedFailure failure = failure_of(json::parse(result.failure));
  const Trial trial = trial_of(failure, setup);
  const fs::path draft = draft_path(folder);
  make_folder(draft);
  write_file(draft / kTestFile, failure.litmus);
  write_file(draft / "explanation.txt",
             fmt::format("{}\n  replay: {}\n", result.explanation,
                         replay_command(kTestFile, setup, trial, failure.runs)));
  if (!result.picture.empty()) write_file(draft / "picture.dot", result.picture);

  for (const auto& [name, content] : failure.files)
    write_file(draft / file_name_for(name), content);
  if (setup.abilities().records) {
    record_run(setup, parse_litmus(failure.litmus, kTestFile).program, trial,
               {draft / "events.trace", draft / "wave.fst"});
  }

  write_file(draft / kConfigFile, config_of(failure).dump(2) + "\n");
  fs::remove_all(folder);
  fs::rename(draft, folder);
}

bool is_saved(const CaseResult& result, const std::string& folder) {
  try {
    SavedFailure saved = load_failure(folder);
    saved.litmus = read_file(fs::path(folder) / kTestFile);
    for (const auto& [name, content] : failure_of(json::parse(result.failure)).files) {
      saved.files[name] = read_file(fs::path(folder) / file_name_for(name));
    }
    return to_json(saved) == result.failure;
  } catch (const InputError&) {
    return false;
  }
}

std::vector<std::string> find_saved_failures(const std::string& path) {
  std::error_code error;
  fs::path top = path;
  if (fs::is_regular_file(top, error)) top = top.has_parent_path() ? top.parent_path() : ".";
  if (fs::exists(top / kConfigFile, error)) return {top};
  std::vector<std::string> folders;
  if (top == path) {
    for (fs::recursive_directory_iterator entry(top, error), end; entry != end;
         entry.increment(error)) {
      const fs::path folder = entry->path().parent_path();
      if (entry->path().filename() == kConfigFile && !is_draft(folder)) folders.push_back(folder);
    }
  }
  if (folders.empty()) {
    throw InputError(
        path, 0,
        error ? error.message() : fmt::format("holds no saved failure (no {})", kConfigFile));
  }
  std::ranges::sort(folders);
  return folders;
}

CaseResult replay(const std::string& folder, const SetupReader& read_setup,
                  const ReplayOptions& options) {
  SavedFailure failure = load_failure(folder);
  for (const auto& [key, value] : options.changes.values) failure.settings.values[key] = value;
  std::unique_ptr<Setup> setup;
  Trial trial;
  try {
    setup = read_setup(failure.settings);
    trial = trial_of(failure, *setup);
  } catch (const InputError& error) {
    throw InputError((fs::path(folder) / kConfigFile).string(), 0, error.what());
  }
  const LitmusTest test = read_litmus(fs::path(folder) / kTestFile);
  const std::unique_ptr<Design> design = setup->build(test.program.threads.size(), {});
  if (failure.timing != kTiming && setup->abilities().repeats_trials)
    return find_again(*design, *setup, test, trial, options.runs, folder);
  if (setup->abilities().repeats_trials)
    return run_litmus(*design, *setup, test, trial, options.runs);
  // The saved series gives the very image that failed. An emulator may need more tries.
  CaseResult exact = run_litmus(*design, *setup, test, trial, failure.runs);
  if (exact.status == Status::failed || exact.status == Status::bad_input) return exact;
  return run_litmus(*design, *setup, test, trial,
                    options.runs > 1 ? options.runs : kMoreTries * failure.runs);
}

std::unique_ptr<Setup> setup_of_saved(const std::string& folder, const SetupReader& read_setup) {
  return read_setup(load_failure(folder).settings);
}

CaseResult shrink_saved(const std::string& folder, const SetupReader& read_setup) {
  constexpr std::uint64_t kOtherSeeds = 20'000;
  const SavedFailure failure = load_failure(folder);
  const std::string file = fs::path(folder) / kScriptFile;
  if (!fs::exists(file)) {
    throw InputError(
        folder, 0, fmt::format("it has no {}, so it can be replayed but not shrunk", kScriptFile));
  }
  const Script script = read_script(file);
  const std::unique_ptr<Setup> setup = read_setup(failure.settings);
  const std::unique_ptr<Design> design = setup->build(script.threads.size(), {});
  const Program program = program_for(*setup, script);
  const bool repeats = setup->abilities().repeats_trials;
  Series series = series_of(*setup, program, trial_of(failure, *setup), failure.runs);
  series.first = series[0];
  series.runs = repeats ? kOtherSeeds : kMoreTries * failure.runs;
  design->load(program);
  CaseResult result = {.name = folder, .status = Status::failed, .seed = failure.seed};
  for (std::uint64_t index = 0; index < series.size(); ++index) {
    const Trial trial = series[index];
    const Seen seen = design->run(trial);
    if (seen.finding.status == Status::bad_input) throw InputError(seen.finding.text);
    if (seen.finding.status != Status::failed) continue;
    explain(result, *design, *setup, {script, trial, trial.rounds, seen}, true,
            [&](const CaseResult& smaller) { save_failure(smaller, *setup, folder); });
    return result;
  }
  return {.name = folder,
          .status = Status::undecided,
          .cause = "not-reproduced",
          .explanation = fmt::format("{}: it did not fail again in {} runs, and stays as it is",
                                     folder, series.runs)};
}

}  // namespace i2e::stress
