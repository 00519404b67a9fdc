#include <fmt/format.h>

#include <filesystem>

#include "i2e/base/input_error.h"
#include "i2e/cli/batch.h"
#include "i2e/cli/saving.h"
#include "i2e/cli/setup_options.h"
#include "i2e/regression/stored_run.h"
#include "i2e/stress/stress_run.h"
#include "i2e/stress/triage.h"

namespace i2e {
namespace {

class StressCommand final : public Command {
 public:
  About about() const override {
    return {"stress", "Run constrained-random programs on the platform or on a target",
            "  i2e stress --machine hmb --cores 8 --seeds 1..20\n"
            "  i2e stress --rtl all --seeds 1..10 --coverage\n"
            "  i2e stress --target qemu-rv32 --triage --time 8h --without amo --dry-run\n"
            "  i2e stress --bug sb-forwards-oldest --seeds 1..2 --out found"};
  }

  void declare(Options& options) override {
    setup_options_.declare(options);
    options.number("--cores", workload_.cores, 1, kMaxCores,
                   "Cores that run each program; else each draws its own number");
    options.number("--instructions", workload_.instructions, 1, std::uint64_t{1} << 48,
                   "Instructions a core, for each seed; else 10000, or 50000 on an emulator");
    options.text("--seeds", "A..B", seeds_, "The seeds to run, both ends included; else 1..100");
    options.text("--time", "SPAN", time_,
                 "End after so long, as 10m or 8h; without --seeds, run until then");
    options.list(
        "--without", without_,
        "Leave these features out of the programs, as `amo,lr-sc`; or only together, as `amo+aq`");
    options.flag("--keep-going", keep_going_, "Go on after a failure, as --out does");
    options.flag("--triage", triages_,
                 "Go on without what each bug needs, and list the distinct ones");
    options.flag("--no-shrink", no_shrink_, "Leave a failing program as it was generated");
    options.flag("--coverage", batch_.prints_bins, "Print the count of every coverage bin");
    batch_.declare(options);
    batch_.declare_storage(options);
  }

  Status run() override {
    take_options();
    Plan plan = make_plan();
    batch_.adapt(plan, *setup_, cores_);
    shrinking_.jobs = batch_.processors();
    return batch_.run(plan);
  }

 private:
  static constexpr std::uint64_t kEndlessSeeds = 1'000'000'000;

  void take_options() {
    if (!time_.empty())
      shrinking_.deadline = std::chrono::steady_clock::now() + parse_duration("--time", time_);
    setup_ = setup_options_.setup();
    const Traits traits = setup_->traits();
    usual_cores_ = workload_.cores != 0 ? workload_.cores : traits.cores;
    draws_cores_ = workload_.cores == 0 && !traits.core_counts.empty();
    cores_ = draws_cores_ ? traits.most_cores() : workload_.cores = usual_cores_;
    if (workload_.instructions == 0) workload_.instructions = traits.instructions;
    setup_->require_cores(cores_);
    workload_.entries = setup_options_.entries();
    for (const std::string& name : without_) leave_out(name);
    if (triages_ && (no_shrink_ || !setup_->abilities().runs_on_demand))
      throw InputError(
          "--triage runs smaller programs, and so cannot go with --no-shrink, --images or "
          "--outputs");
    std::tie(first_, last_) =
        !seeds_.empty()
            ? parse_range("--seeds", seeds_, ~std::uint64_t{0} - 1)
            : std::pair<std::uint64_t, std::uint64_t>(1, time_.empty() ? 100 : kEndlessSeeds);
    unasked_folder_ =
        "i2e-failures/" + digest_of(fmt::format("{} {} {} {}", flags(), cores_,
                                                workload_.instructions, setup_->fingerprint()))
                              .substr(0, 8);
    shrinking_.seeks_usual_form = triages_;
    workload_.keep = shrinking_.keep = [this](const CaseResult& result) { keep(result); };
  }

  void leave_out(const std::string& omission) {
    workload_.left_out.add(omission);
    shrinking_.left_out = workload_.left_out;
    setup_->leave_out(workload_.left_out.features);
  }

  std::string flags() const {
    std::string text = setup_->flags(workload_.entries);
    for (const std::string& name : without_)
      text += (&name == without_.data() ? " --without " : ",") + name;
    return text;
  }

  Plan make_plan() {
    const bool is_endless = !time_.empty() && seeds_.empty();
    const auto headline = [&](const std::string& cores) {
      return fmt::format("{}; {} cores, {} instructions a core, seeds {}", setup_->describe(),
                         cores, workload_.instructions,
                         is_endless ? "from 1" : fmt::format("{}..{}", first_, last_));
    };
    Plan plan = {
        .command = "stress",
        .totals = {.unit = "seed",
                   .follow_logs = false,
                   .show_coverage = true,
                   .remark = setup_->left_off()},
        .headline = headline(fmt::format("{}{}", draws_cores_ ? "up to " : "", cores_)),
        .settings = flags() + (no_shrink_ ? " --no-shrink" : "") + (triages_ ? " --triage" : ""),
        .stored_headline = headline(std::to_string(usual_cores_)),
        .count = last_ - first_ + 1,
        .simulates = true,
        .stops_at_failure = !keep_going_ && !triages_ && batch_.folder().empty(),
        .is_endless = is_endless,
        .deadline = shrinking_.deadline,
        .identify = [this](std::uint64_t job) { return identify(job); },
        .work = [this](std::uint64_t job) { return run_seed(job); },
        .inputs = [this] { return setup_->fingerprint() + (draws_cores_ ? " drawn" : ""); },
        .prepare = [this] { setup_->try_out(setup_->features() - workload_.left_out.features); },
        .seen = [this](std::uint64_t, CaseResult& result) { take(result); }};
    // One failure at a time is then shrunk, with all processors, and only until the deadline.
    const bool is_slow_and_last = plan.stops_at_failure && !setup_->abilities().repeats_trials;
    if (!no_shrink_ && (triages_ || !time_.empty() || is_slow_and_last))
      plan.refine = [this](CaseResult result) { return refine(std::move(result)); };
    workload_.shrinks = !no_shrink_ && !plan.refine;
    return plan;
  }

  CaseResult identify(std::uint64_t job) const {
    const std::uint64_t seed = first_ + job;
    return {.name = fmt::format("seed {}", seed),
            .replay = fmt::format("i2e stress {}{} --instructions {} --seeds {}..{}", flags(),
                                  draws_cores_ ? "" : fmt::format(" --cores {}", cores_),
                                  workload_.instructions, seed, seed),
            .seed = seed};
  }

  Design& design() { return design_ ? *design_ : *(design_ = setup_->build(cores_, {})); }

  // This and the next two run in a worker.
  CaseResult run_seed(std::uint64_t job) {
    const CaseResult identity = identify(job);
    CaseResult result = stress::run_seed(design(), *setup_, workload_, identity.seed);
    if (result.status != Status::ok) result.replay = identity.replay;
    // Earlier seeds may take long to end. Under triage this one may then run again, without the
    // bug.
    if (!workload_.shrinks && !no_shrink_ && !triages_ && !setup_->abilities().repeats_trials &&
        is_failure(result))
      keep(result);
    return result;
  }

  CaseResult refine(CaseResult result) {
    if (!is_failure(result)) return result;
    stress::Failing failing = stress::failing_in(result);
    if (setup_->abilities().repeats_trials) {
      failing.trial = stress::trial_of(stress::failure_from_json(result.failure), *setup_);
      const Program program = stress::lower(failing.script);
      design().load(program);
      failing.seen = design().run(failing.trial);
    }
    if (!triages_) announced_ = result.name;
    if (triages_) {
      triage_.examine(result, design(), *setup_, std::move(failing), shrinking_);
    } else if (failing.seen.is_of_the_program) {
      stress::explain(result, design(), *setup_, std::move(failing), &shrinking_);
    }
    return result;
  }

  void keep(const CaseResult& result) {
    const std::string folder = folder_for(result);
    std::string where = "saved in " + folder;
    try {
      stress::save_failure(result, *setup_, folder);
    } catch (const std::exception& error) {
      where = fmt::format("not saved: {}", error.what());
    }
    const auto now = std::chrono::steady_clock::now();
    if (std::exchange(announced_, result.name) != result.name) {
      fmt::print(stderr, "{} fails: {}\n  {}; shrinking it now\n", result.name, result.explanation,
                 where);
    } else if (now - last_word_ > std::chrono::seconds(10)) {
      fmt::print(stderr, "{}: {} accesses are left; {}\n", result.name, result.shrunk_size, where);
    } else {
      return;
    }
    last_word_ = now;
  }

  static bool is_failure(const CaseResult& result) {
    return !result.failure.empty() && stress::is_failure({result.status, result.cause});
  }

  // A target's failure may not show twice, so it is saved even without --out.
  std::string folder_for(const CaseResult& result) const {
    if (!batch_.folder().empty()) return failure_folder(batch_.folder(), result);
    return !setup_->abilities().repeats_trials && is_failure(result)
               ? failure_folder(unasked_folder_, result)
               : "";
  }

  // The result is stored before this, so a run that is killed here saves the failure as it resumes.
  void take(CaseResult& result) {
    triage_.learn(result);
    if (!result.leaves_out.empty()) leave_out(without_.emplace_back(result.leaves_out));
    const std::string folder = folder_for(result);
    if (folder.empty() || (result.status == Status::bad_input && !is_failure(result))) return;
    if (!result.failure.empty()) return save_in_child(result, *setup_, folder);
    // An earlier build may have failed on this seed.
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
  }

  SetupOptions setup_options_{{0, 0, 0, 0}};
  stress::Workload workload_ = {.cores = 0, .instructions = 0};
  std::string seeds_;
  std::string time_;
  std::vector<std::string> without_;
  bool keep_going_ = false;
  bool triages_ = false;
  bool no_shrink_ = false;
  Batch batch_;

  std::unique_ptr<Setup> setup_;
  std::unique_ptr<Design> design_;  // only in a worker
  unsigned cores_ = 0;              // the most
  unsigned usual_cores_ = 0;
  bool draws_cores_ = false;
  std::uint64_t first_ = 0;
  std::uint64_t last_ = 0;
  stress::Shrinking shrinking_;
  stress::Triage triage_;
  std::string unasked_folder_;
  std::string announced_;  // the last seed whose failure has been printed
  std::chrono::steady_clock::time_point last_word_ = std::chrono::steady_clock::now();
};

}  // namespace

std::unique_ptr<Command> make_stress_command() { return std::make_unique<StressCommand>(); }

}  // namespace i2e
