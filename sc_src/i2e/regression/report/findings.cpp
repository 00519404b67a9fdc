#include "i2e/regression/report/findings.h"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <numeric>
#include <tuple>
#include <unordered_map>
#include <utility>

#include "i2e/base/files.h"
#include "i2e/regression/report/markup.h"

namespace i2e::report {
namespace {

// CI servers merge cases of one name, and a pass could then hide a failure.
class UniqueNames {
 public:
  std::string take(const std::string& name, const std::string& file = "") {
    std::string unique = printable(name);
    if (uses_.contains(unique) && !file.empty()) unique += " (" + printable(file) + ")";
    const std::string stem = unique;
    for (auto& uses = uses_[stem]; uses++ != 0;) {
      unique = fmt::format("{} #{}", stem, uses);
      if (uses_.emplace(unique, 1).second) break;
    }
    return unique;
  }

 private:
  std::unordered_map<std::string, std::uint64_t> uses_;
};

// The log of every shard stays open, and the usual soft limit is 1,024 files.
void allow_many_open_files() {
  rlimit limit = {};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

std::string saved_replay(const std::string& folder, const CaseResult& result) {
  if (result.failure.empty()) return "";
  std::error_code absent;
  const auto saved = std::filesystem::canonical(failure_folder(folder, result), absent);
  return absent ? "" : "i2e replay " + shell_word(saved.string());
}

// Leaves out the bulky fields that no report shows.
std::unique_ptr<CaseResult> keep(const CaseResult& result) {
  CaseResult copy = result;
  copy.log = copy.trace = copy.failure = "";
  copy.coverage.clear();
  return std::make_unique<CaseResult>(copy);  // a move would keep the strings' capacity
}

void take_cases(const StoredRun& stored, Run& run, Totals& totals) {
  UniqueNames labels;
  stored.for_each([&](const CaseResult& result, const std::string& folder) {
    run.totals.add(result);
    totals.add(result);
    add_coverage(run.coverage, result);
    if (run.header.unit == "seed" && result.status == Status::ok) {
      run.cases.push_back({result.name, result.seconds});
      return;
    }
    run.cases.push_back({labels.take(result.name, result.file), result.seconds, keep(result),
                         saved_replay(folder, result)});
  });
  for (const StoredRun::Gap& gap : run.gaps) run.totals.missing += gap.missing;
  totals.missing += run.totals.missing;
}

std::vector<Cause> group_by_cause(const std::deque<Run>& runs) {
  std::map<std::pair<Status, std::string>, std::vector<Cause::Member>> groups;
  for (const Run& run : runs) {
    std::map<std::string, std::string> covered_by;
    for (const Case& item : run.cases) {
      if (!item.result) continue;
      for (const std::string& one : item.result->covers) covered_by[one] = item.result->needs;
    }
    for (const Case& item : run.cases) {
      if (!item.result || item.result->status == Status::ok) continue;
      const std::string& needs =
          covered_by.try_emplace(item.result->needs, item.result->needs).first->second;
      groups[{item.result->status, needs.empty() ? item.result->cause : needs}].push_back(
          {&run, &item});
    }
  }
  std::vector<Cause> causes;
  for (auto& [key, members] : groups) {
    std::ranges::stable_sort(members, {}, [](const Cause::Member& member) {
      const CaseResult& result = *member.item->result;
      return std::tuple(result.picture.empty(), result.shrunk_size, result.picture.size());
    });
    causes.push_back({key.first, key.second, std::move(members)});
  }
  std::ranges::stable_sort(causes, {}, [](const Cause& cause) {
    return std::pair(cause.status, -std::ssize(cause.members));
  });
  return causes;
}

}  // namespace

void Totals::add(const CaseResult& result) {
  ++by_status[static_cast<unsigned>(result.status)];
  instructions += result.instructions;
  searched += result.searched;
  seconds += result.seconds;
}

std::uint64_t Totals::stored() const { return std::reduce(by_status.begin(), by_status.end()); }

double Totals::per_second(std::uint64_t work) const {
  return seconds > 0 ? static_cast<double>(work) / seconds : 0;
}

Status Totals::status() const {
  // A run with no case has shown nothing.
  Status status = missing != 0 || stored() == 0 ? Status::undecided : Status::ok;
  for (const Status other : {Status::failed, Status::bad_input, Status::undecided}) {
    if (count(other) != 0) status = worst(status, other);
  }
  return status;
}

std::string Totals::text() const {
  std::string text = grouped(count(Status::ok)) + " passed";
  for (const Status status : {Status::failed, Status::bad_input, Status::undecided}) {
    if (count(status) != 0) text += ", " + grouped(count(status)) + " " + word_for(status);
  }
  return missing == 0 ? text : text + ", " + grouped(missing) + " missing";
}

std::vector<std::string> Run::holes() const {
  std::vector<std::string> holes;
  for (const auto& [bin, hits] : coverage) {
    if (hits == 0) holes.push_back(bin);
  }
  return holes;
}

Findings::Findings(const std::vector<std::string>& folders) {
  allow_many_open_files();
  UniqueNames titles;
  for (const StoredRun& stored : load_runs(folders, unreadable)) {
    const RunHeader& header = stored.header();
    Run& run = runs.emplace_back();
    run.header = header;
    run.title = titles.take(header.command + ": " + header.headline);
    run.gaps = stored.gaps();
    take_cases(stored, run, totals);
  }
  causes = group_by_cause(runs);
}

Status Findings::status() const {
  return worst(totals.status(), unreadable.empty() ? Status::ok : Status::bad_input);
}

const char* word_for(Status status) {
  constexpr std::array kWords = {"passed", "failed", "refused", "not decided"};
  return kWords[static_cast<unsigned>(status)];
}

std::string describe(const StoredRun::Gap& gap, const RunHeader& header) {
  return fmt::format("shard {}/{} lacks {} of its {}", gap.shard.index, gap.shard.count,
                     grouped(gap.missing), counted(gap.shard.cases_of(header.cases), header.unit));
}

}  // namespace i2e::report
