#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <span>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/base/process.h"
#include "i2e/base/text.h"
#include "i2e/cli/command_line.h"
#include "i2e/regression/report/report.h"
#include "i2e/regression/result_log.h"
#include "i2e/regression/slurm.h"
#include "i2e/regression/thread_pool.h"
#include "i2e/regression/worker_pool.h"

namespace i2e {
namespace {

class FarmCommand final : public Command {
 public:
  About about() const override {
    return {"farm", "Run a command as a Slurm job array, or here; wait, and merge into a report",
            "  i2e farm --local --shards 4 --out night -- stress --rtl all --seeds 1..20\n"
            "  i2e farm --shards 8 --out suite --sbatch=--time=1:00:00 -- sim litmus --runs 2000"};
  }

  void declare(Options& options) override {
    options.words("COMMAND", command_,
                  "After --: sim, explore, compare or stress, with its options");
    options.number("--shards", shards_, 1, Shard::kMost, "Tasks of the array");
    options.text("--out", "DIR", out_,
                 "The result folder; all nodes must see it. The report goes to DIR/report");
    options.repeated("--sbatch", "OPTION", sbatch_options_,
                     "An option for sbatch, as --sbatch=--partition=long");
    options.flag("--local", local_, "Run the shards on this machine, even where there is Slurm");
    options.flag("--prepare", only_prepare_, "Only write DIR/shard.sh, for another scheduler");
  }

  Status run() override {
    if (out_.empty()) throw InputError("farm needs --out");
    folder_ = std::filesystem::absolute(out_);
    check_command();
    make_folder(folder_ / "logs");
    write_script();
    if (only_prepare_) {
      fmt::print("Run `sh {} I` for each I from 0 to {}, then `i2e report {} --out {}`\n",
                 shell_word(script()), shards_ - 1, shell_word(out_), shell_word(report_folder()));
      return Status::ok;
    }
    if (local_ || !run_on_slurm()) run_here();
    const Status status = write_report({out_}, report_folder());
    if (status != Status::ok) {
      fmt::print(stderr,
                 "Each shard's output is in {}. The same command runs whatever is missing.\n",
                 (std::filesystem::path(out_) / "logs").string());
    }
    return status;
  }

 private:
  std::string script() const { return folder_ / "shard.sh"; }
  std::string report_folder() const { return std::filesystem::path(out_) / "report"; }

  // A mistake should show now, and not in every task's log.
  void check_command() const {
    const std::string& name = command_.front();
    if (name != "sim" && name != "explore" && name != "compare" && name != "stress") {
      throw InputError(fmt::format("farm runs sim, explore, compare or stress, not '{}'", name));
    }
    for (const std::string& word : command_) {
      const std::string option = word.substr(0, word.find('='));
      if (option == "--shard" || option == "--out" || option == "--trace" || option == "--wave") {
        throw InputError(
            fmt::format("{} cannot be an option of the command that farm runs", option));
      }
    }
    std::vector<std::string> trial = {own_program(), name, "--dry-run", "--out", folder_};
    trial.insert(trial.end(), command_.begin() + 1, command_.end());
    const Finished done = run_process(trial);
    if (done.code != 0) throw InputError(trim(done.errors));
    fmt::print(stderr, "{}, in {} shards\n", trim(done.output), shards_);
  }

  void write_script() const {
    std::string options;
    for (const std::string& word : std::span(command_).subspan(1))
      options += " " + shell_word(word);
    // Tasks of an earlier array may still be reading the old script.
    const std::string draft = draft_path(script());
    write_file(draft, fmt::format(R"(#!/bin/sh
# Runs one shard. Usage: shard.sh INDEX [CORES]; under Slurm, both come from the array task.
cd {} || exit 2
exec {} {} --out {} --brief \
  --shard "${{1:-$SLURM_ARRAY_TASK_ID}}/{}" --jobs "${{2:-${{SLURM_CPUS_PER_TASK:-1}}}}"{}
)",
                                  shell_word(std::filesystem::current_path().string()),
                                  shell_word(own_program()), command_.front(),
                                  shell_word(folder_.string()), shards_, options));
    std::filesystem::permissions(draft, std::filesystem::perms(0755));
    std::filesystem::rename(draft, script());
  }

  // False if this machine has no cluster. If it has one that is down, a login node is no place for
  // the whole run.
  bool run_on_slurm() const {
    std::string logs;
    for (const char c : (folder_ / "logs").string()) logs += c == '%' ? "%%" : std::string(1, c);
    std::vector<std::string> sbatch = {"--job-name=i2e", "--open-mode=append",
                                       fmt::format("--array=0-{}", shards_ - 1),
                                       "--output=" + logs + "/shard-%a.log"};
    sbatch.append_range(sbatch_options_);
    sbatch.push_back(script());
    try {
      return run_slurm_job(sbatch);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}\n--local runs the shards on this machine", error.what()));
    }
  }

  void run_here() const {
    const unsigned cores = available_cores();
    fmt::print(stderr, "Running the shards on this machine\n");
    run_in_threads(
        shards_, cores,
        [&](std::uint64_t shard) {
          const Finished done =
              run_process({"sh", "-c", R"(exec sh "$0" "$1" "$2" >>"$3" 2>&1)", script(),
                           std::to_string(shard), std::to_string(std::max(1U, cores / shards_)),
                           folder_ / "logs" / fmt::format("shard-{}.log", shard)});
          return CaseResult{
              .log = fmt::format("shard {} ended with exit code {}\n", shard, done.code)};
        },
        [](std::uint64_t, const CaseResult& ending) {
          return fmt::print(stderr, "{}", ending.log), true;
        });
  }

  std::vector<std::string> command_;
  unsigned shards_ = 4;
  std::string out_;
  std::vector<std::string> sbatch_options_;
  bool local_ = false;
  bool only_prepare_ = false;
  std::filesystem::path folder_;
};

}  // namespace

std::unique_ptr<Command> make_farm_command() { return std::make_unique<FarmCommand>(); }

}  // namespace i2e
