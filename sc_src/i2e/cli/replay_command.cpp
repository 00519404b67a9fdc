#include "i2e/cli/batch.h"
#include "i2e/cli/setup_options.h"
#include "i2e/stress/replay.h"

namespace i2e {
namespace {

class ReplayCommand final : public Command {
 public:
  About about() const override {
    return {"replay", "Run saved failures again",
            "  i2e replay found/failures/seed-1\n"
            "  i2e replay found --no-bug --runs 1000"};
  }

  void declare(Options& options) override {
    options.positional("PATH", path_, "A saved failure's folder, or a folder that holds several");
    options.number("--runs", options_.runs, 1, std::uint64_t{1} << 48,
                   "Also try the seeds that follow, as after a change to the design");
    options.flag("--no-bug", no_bug_, "Leave out the bug that was injected");
    options.text("--target", "T", target_, "Run a target's failures on this target instead");
    batch_.declare(options);
  }

  Status run() override {
    const std::vector<std::string> folders = stress::find_saved_failures(path_);
    if (no_bug_) options_.changes.values["bug"] = "";
    if (!target_.empty()) options_.changes.values["target"] = target_;
    return batch_.run({
        .command = "replay",
        .headline = "replay of " + path_,
        .count = folders.size(),
        .simulates = true,
        .fresh_workers = true,
        .identify = [&](std::uint64_t job) { return CaseResult{.name = folders[job]}; },
        .work =
            [&](std::uint64_t job) { return stress::replay(folders[job], read_setup, options_); },
    });
  }

 private:
  std::string path_;
  stress::ReplayOptions options_;
  std::string target_;
  bool no_bug_ = false;
  Batch batch_;
};

}  // namespace

std::unique_ptr<Command> make_replay_command() { return std::make_unique<ReplayCommand>(); }

}  // namespace i2e
