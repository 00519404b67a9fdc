#include "i2e/stress/saved_failure.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/base/stored_json.h"
#include "i2e/program/litmus_reader.h"
#include "i2e/stress/design/litmus_run.h"

namespace i2e::stress {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

json config_of(const SavedFailure& failure) {
  json config = {
      {"format_version", kFormatVersion}, {"seed", failure.seed}, {"timing", failure.timing}};
  for (const auto& setting : failure.settings.values) {
    std::visit([&](const auto& value) { config[setting.first] = value; }, setting.second);
  }
  if (!failure.culprits.empty()) config["culprits"] = failure.culprits;
  if (failure.runs != 1) config["runs"] = failure.runs;
  return config;
}

SavedFailure failure_of(json config) {
  require_known_version(config.at("format_version"));
  SavedFailure failure = {.litmus = config.value("litmus", ""),
                          .seed = config.at("seed"),
                          .runs = config.value("runs", std::uint64_t{1}),
                          .files = config.value("files", json::object()),
                          .timing = config.value("timing", std::uint64_t{1}),
                          .culprits = config.value("culprits", json::array())};
  if (failure.runs == 0) throw InputError("'runs' is 0");
  for (const char* key :
       {"format_version", "seed", "litmus", "runs", "files", "timing", "culprits"})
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

}  // namespace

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

SavedFailure load_failure(const std::string& folder) {
  const std::string file = fs::path(folder) / kConfigFile;
  const std::string text = read_file(file);
  try {
    return failure_of(parse_stored(text));
  } catch (const std::exception& error) {
    throw InputError(file, 0, error.what());
  }
}

SavedFailure failure_from_json(const std::string& text) { return failure_of(json::parse(text)); }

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

}  // namespace i2e::stress
