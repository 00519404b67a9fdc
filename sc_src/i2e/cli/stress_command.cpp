#include <fmt/core.h>

#include <filesystem>

#include "i2e/base/files.h"
#include "i2e/cli/batch.h"
#include "i2e/cli/saving.h"
#include "i2e/cli/setup_options.h"
#include "i2e/regression/stored_run.h"
#include "i2e/stress/saved_failure.h"
#include "i2e/stress/stress_run.h"

namespace i2e {
namespace {

class StressCommand final : public Command {
 public:
  About about() const override {
    return {"stress", "Run constrained-random programs on the platform or on a target",
            "  i2e stress --machine hmb --cores 8 --seeds 1..20\n"
            "  i2e stress --rtl all --seeds 1..10 --coverage\n"
            "  i2e stress --target qemu-rv32 --seeds 1..2 --without amo --dry-run\n"
            "  i2e stress --bug sb-forwards-oldest --seeds 1..2 --out found"};
  }

  void declare(Options& options) override {
    setup_options_.declare(options);
    options.number("--cores", workload_.cores, 1, kMaxCores,
                   "Cores that run each program; else each draws its own number");
    options.number("--instructions", workload_.instructions, 1, std::uint64_t{1} << 48,
                   "Instructions a core, for each seed; else 10000, or 50000 on an emulator");
    options.text("--seeds", "A..B", seeds_, "The seeds to run, both ends included");
    options.list("--without", without_, "Leave these features out of the programs, as `amo,lr-sc`");
    options.flag("--keep-going", keep_going_, "Go on after a failure, as --out does");
    options.flag("--no-shrink", no_shrink_, "Leave a failing program as it was generated");
    options.flag("--coverage", batch_.prints_bins, "Print the count of every coverage bin");
    batch_.declare(options);
    batch_.declare_storage(options);
  }

  Status run() override {
    const std::unique_ptr<Setup> setup = setup_options_.setup();
    const Traits traits = setup->traits();
    const unsigned usual_cores = workload_.cores != 0 ? workload_.cores : traits.cores;
    const bool draws_cores = workload_.cores == 0 && !traits.core_counts.empty();
    const unsigned cores = draws_cores ? traits.most_cores() : workload_.cores = usual_cores;
    if (workload_.instructions == 0) workload_.instructions = traits.instructions;
    setup->require_cores(cores);
    workload_.entries = setup_options_.entries();
    std::string flags = setup->flags(workload_.entries);
    for (const std::string& name : without_) {
      workload_.left_out = workload_.left_out | Features::named(name);
      flags += (&name == without_.data() ? " --without " : ",") + name;
    }
    workload_.shrinks = !no_shrink_;
    const auto [first, last] = parse_range("--seeds", seeds_, ~std::uint64_t{0} - 1);
    if (!batch_.is_dry_run()) setup->try_out(workload_.left_out);
    unasked_folder_ =
        "i2e-failures/" + digest_of(fmt::format("{} {} {} {}", flags, cores, workload_.instructions,
                                                setup->fingerprint()))
                              .substr(0, 8);
    workload_.keep = [&](const CaseResult& result) { keep(result, *setup); };
    std::unique_ptr<Design> design;
    const auto identify = [&, first = first](std::uint64_t job) {
      const std::uint64_t seed = first + job;
      return CaseResult{
          .name = fmt::format("seed {}", seed),
          .replay = fmt::format("i2e stress {}{} --instructions {} --seeds {}..{}", flags,
                                draws_cores ? "" : fmt::format(" --cores {}", cores),
                                workload_.instructions, seed, seed),
          .seed = seed};
    };
    const auto headline = [&, first = first, last = last](const std::string& number) {
      return fmt::format("{}; {} cores, {} instructions a core, seeds {}..{}", setup->describe(),
                         number, workload_.instructions, first, last);
    };
    Plan plan = {
        .command = "stress",
        .totals = {.unit = "seed",
                   .follow_logs = false,
                   .show_coverage = true,
                   .remark = setup->left_off()},
        .headline = headline(fmt::format("{}{}", draws_cores ? "up to " : "", cores)),
        .settings = flags + (no_shrink_ ? " --no-shrink" : ""),
        .stored_headline = headline(std::to_string(usual_cores)),
        .count = last - first + 1,
        .simulates = true,
        .stops_at_failure = !keep_going_ && batch_.folder().empty(),
        .identify = identify,
        .work =
            [&](std::uint64_t job) {
              if (!design) design = setup->build(cores, {});
              const CaseResult identity = identify(job);
              CaseResult result = stress::run_seed(*design, *setup, workload_, identity.seed);
              if (result.status != Status::ok) result.replay = identity.replay;
              return result;
            },
        .inputs = [&] { return setup->fingerprint() + (draws_cores ? " drawn" : ""); },
        .seen = [&](std::uint64_t, CaseResult& result) { save(result, *setup); },
    };
    batch_.adapt(plan, *setup, cores);
    return batch_.run(plan);
  }

 private:
  // A target's failure may not show twice, so it is saved even without --out.
  std::string folder_for(const CaseResult& result, const Setup& setup) const {
    if (!batch_.folder().empty()) return failure_folder(batch_.folder(), result);
    const bool is_kept = !setup.abilities().repeats_trials && result.status == Status::failed;
    return is_kept ? failure_folder(unasked_folder_, result) : "";
  }

  // In the worker, while it shrinks.
  void keep(const CaseResult& result, const Setup& setup) {
    const std::string folder = folder_for(result, setup);
    std::string where = "saved in " + folder;
    try {
      stress::save_failure(result, setup, folder);
    } catch (const std::exception& error) {
      where = fmt::format("not saved: {}", error.what());
    }
    if (std::exchange(announced_, result.name) == result.name) return;
    fmt::print(stderr, "{} fails: {}\n  {}; shrinking it now\n", result.name, result.explanation,
               where);
  }

  // The result is stored before this, so a run that is killed here saves the failure as it resumes.
  void save(CaseResult& result, const Setup& setup) const {
    const std::string folder = folder_for(result, setup);
    if (folder.empty() || result.status == Status::bad_input) return;
    if (!result.failure.empty()) return save_in_child(result, setup, folder);
    // An earlier build may have failed on this seed.
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
  }

  SetupOptions setup_options_{{0, 0, 0, 0}};
  stress::Workload workload_ = {.cores = 0, .instructions = 0};
  std::string seeds_ = "1..100";
  std::vector<std::string> without_;
  std::string unasked_folder_;
  std::string announced_;  // the last seed whose failure this worker has printed
  bool keep_going_ = false;
  bool no_shrink_ = false;
  Batch batch_;
};

}  // namespace

std::unique_ptr<Command> make_stress_command() { return std::make_unique<StressCommand>(); }

}  // namespace i2e
