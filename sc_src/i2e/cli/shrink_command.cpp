#include "i2e/cli/batch.h"
#include "i2e/cli/saving.h"
#include "i2e/cli/setup_options.h"
#include "i2e/stress/replay.h"
#include "i2e/stress/saved_failure.h"

namespace i2e {
namespace {

class ShrinkCommand final : public Command {
 public:
  About about() const override {
    return {"shrink", "Shrink saved failures, or go on doing so",
            "  i2e shrink found/failures/seed-1"};
  }

  void declare(Options& options) override {
    options.positional("PATH", path_, "A saved failure's folder, or a folder that holds several");
    batch_.declare(options);
  }

  Status run() override {
    const std::vector<std::string> folders = stress::find_saved_failures(path_);
    return batch_.run({
        .command = "shrink",
        .totals = {.unit = "failure", .follow_logs = false},
        .headline = "shrinking of " + path_,
        .count = folders.size(),
        .simulates = true,
        .fresh_workers = true,
        .identify = [&](std::uint64_t job) { return CaseResult{.name = folders[job]}; },
        .work =
            [&](std::uint64_t job) {
              return stress::shrink_saved(folders[job], read_setup,
                                          {.jobs = folders.size() == 1 ? batch_.processors() : 1});
            },
        .seen =
            [&](std::uint64_t job, CaseResult& result) {
              if (!result.failure.empty())
                save_in_child(result, *stress::setup_of_saved(folders[job], read_setup),
                              folders[job]);
            },
    });
  }

 private:
  std::string path_;
  Batch batch_;
};

}  // namespace

std::unique_ptr<Command> make_shrink_command() { return std::make_unique<ShrinkCommand>(); }

}  // namespace i2e
