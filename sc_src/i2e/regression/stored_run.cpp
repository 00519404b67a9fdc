#include "i2e/regression/stored_run.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <tuple>

#include "i2e/base/input_error.h"

namespace i2e {
namespace {

std::vector<std::string> logs_below(const std::string& folder, std::vector<std::string>& errors) {
  namespace fs = std::filesystem;
  std::vector<std::string> logs = ResultLog::find_in(folder);
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; entry != end;
       entry.increment(error)) {
    if (entry->path().filename() == "failures") {
      entry.disable_recursion_pending();
    } else if (entry->is_directory(error)) {
      std::ranges::copy(ResultLog::find_in(entry->path()), std::back_inserter(logs));
    }
  }
  if (logs.empty()) {
    errors.push_back(fmt::format(
        "{}: {}", folder, error ? error.message() : "it holds no results (no shard-*.jsonl)"));
  }
  std::ranges::sort(logs);
  return logs;
}

}  // namespace

void StoredRun::add(std::unique_ptr<ResultLog> log) {
  for (const auto& [index, place] : log->places()) {
    const auto [holder, is_new] = holder_.emplace(index, log.get());
    // Where a case was run twice, a pass must not hide a failure.
    if (!is_new && log->read(place).status == Status::failed) holder->second = log.get();
  }
  logs_.push_back(std::move(log));
}

void StoredRun::for_each(
    const std::function<void(const CaseResult&, const std::string&)>& visit) const {
  for (const auto& [index, log] : holder_) {
    visit(log->read(log->places().at(index)), std::filesystem::path(log->path()).parent_path());
  }
}

std::vector<StoredRun::Gap> StoredRun::gaps() const {
  if (header_.is_endless) return {};
  std::uint64_t shards = 1;
  for (const auto& log : logs_) shards = std::max(shards, log->shard().count);
  std::vector<std::uint64_t> stored(shards);
  for (const auto& [index, log] : holder_) ++stored[index % shards];
  std::vector<Gap> gaps;
  for (Shard shard = {0, shards}; shard.index < shards; ++shard.index) {
    const std::uint64_t missing = shard.cases_of(header_.cases) - stored[shard.index];
    if (missing != 0) gaps.push_back({shard, missing});
  }
  return gaps;
}

std::vector<StoredRun> load_runs(const std::vector<std::string>& folders,
                                 std::vector<std::string>& errors) {
  std::vector<StoredRun> runs;
  std::set<std::string> seen;
  for (const std::string& folder : folders) {
    for (const std::string& path : logs_below(folder, errors)) {
      try {
        if (!seen.insert(std::filesystem::weakly_canonical(path)).second) continue;
        auto log = std::make_unique<ResultLog>(path);
        if (!log->has_header()) continue;
        std::ranges::copy(log->damage(), std::back_inserter(errors));
        auto run = std::ranges::find(runs, log->header(), &StoredRun::header);
        if (run == runs.end()) run = runs.emplace(run, log->header());
        run->add(std::move(log));
      } catch (const std::exception& error) {
        errors.emplace_back(error.what());
      }
    }
  }
  if (runs.empty() && errors.empty()) errors.emplace_back("no shard has stored anything yet");
  std::ranges::sort(runs, {}, [](const StoredRun& run) {
    return std::tie(run.header().command, run.header().headline, run.header().settings,
                    run.header().inputs);
  });
  return runs;
}

std::string failure_folder(const std::string& folder, const CaseResult& result) {
  return std::filesystem::path(folder) / "failures" / fmt::format("seed-{}", result.seed);
}

}  // namespace i2e
