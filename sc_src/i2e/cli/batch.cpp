#include "i2e/cli/batch.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/cli/printer.h"

namespace i2e {
namespace {

Shard parse_shard(const std::string& text) {
  const std::size_t slash = text.find('/');
  if (slash == std::string::npos) throw InputError("--shard takes I/N, as 0/4");
  const std::uint64_t count = parse_number("--shard's N", text.substr(slash + 1), 1, Shard::kMost);
  return {parse_number("--shard's I", text.substr(0, slash), 0, count - 1), count};
}

RunHeader header_of(const Plan& plan) {
  return {.command = plan.command,
          .unit = plan.totals.unit,
          .headline = plan.headline,
          .cases = plan.count,
          .settings = digest_of(
              plan.command + (plan.stored_headline.empty() ? plan.headline : plan.stored_headline) +
              plan.settings),
          .inputs = digest_of(digest_of_program() + (plan.inputs ? plan.inputs() : "")),
          .is_endless = plan.is_endless};
}

}  // namespace

void Batch::declare(Options& options) {
  options.number("--jobs,-j", workers_, 1, 4096,
                 "Cases to run at once; else as many as the cores allow");
  options.flag("--brief", brief_, "Print a line for each case, not a log");
  options.flag("--json", json_, "Print the results as JSON");
}

void Batch::declare_storage(Options& options) {
  options.text("--shard", "I/N", shard_, "Run every Nth case, from case I; both count from 0");
  options.text("--out", "DIR", folder_,
               "Store each result here as it finishes, and resume from what is there");
  options.flag("--dry-run", dry_run_, "Check the options and count the cases, but run none");
}

// Results of two runs in one folder would overwrite each other's saved failures.
void Batch::claim_folder(const RunHeader& header) const {
  make_folder(folder_);
  for (const std::string& path : ResultLog::find_in(folder_)) {
    const std::optional<RunHeader> other = ResultLog::header_in(path);
    if (!other || other->settings == header.settings) continue;
    throw InputError(
        folder_, 0,
        fmt::format("it holds results of a run with other options ({}: {}); use another "
                    "folder, or remove this one",
                    other->command, other->headline));
  }
}

void Batch::adapt(Plan& plan, const Setup& setup, unsigned cores) {
  if (setup.traits().takes_a_thread_a_core) threads_of_a_case_ = cores;
  if (setup.abilities().gives_results) return;
  if (!folder_.empty() || json_) throw InputError("--images gives no results for --out or --json");
  plan.totals = {.unit = plan.totals.unit,
                 .ok_word = "written as images, for --outputs to judge",
                 .follow_logs = false};
}

unsigned Batch::processors() const {
  return workers_ != 0 ? workers_ * threads_of_a_case_ : available_cores();
}

Shard Batch::shard() const { return parse_shard(shard_); }

Status Batch::run(const Plan& plan) const {
  const Shard shard = parse_shard(shard_);
  const std::uint64_t cases = shard.cases_of(plan.count);
  std::optional<ResultLog> log;
  if (!folder_.empty()) {
    const RunHeader header = header_of(plan);
    claim_folder(header);
    if (!dry_run_) log.emplace(folder_, header, shard);
  }
  if (dry_run_) {
    fmt::print("{}: {} {}s\n", plan.headline, cases, plan.totals.unit);
    return Status::ok;
  }
  if (log && log->restarted()) {
    fmt::print(stderr, "{}: i2e or the tests have changed, so this shard starts again\n",
               log->path());
  } else if (log && !log->places().empty()) {
    fmt::print(stderr, "{}: resuming after {} of {} {}s\n", log->path(), log->places().size(),
               cases, plan.totals.unit);
  }

  Printer printer(json_    ? Printer::Style::json
                  : brief_ ? Printer::Style::lines
                           : Printer::Style::logs,
                  plan, cases);
  Plan printed = plan;
  printed.seen = [&](std::uint64_t index, CaseResult& result) {
    if (plan.seen) plan.seen(index, result);
    printer.print(result);
  };
  printed.tick = [&] { printer.tick(); };
  const unsigned workers =
      workers_ != 0 ? workers_ : std::max(1U, available_cores() / threads_of_a_case_);
  carry_out(printed, workers, shard, log ? &*log : nullptr);
  return printer.finish(plan.headline + (shard.count == 1 ? "" : "; shard " + shard_), prints_bins);
}

}  // namespace i2e
