#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/cli/batch.h"
#include "i2e/cli/setup_options.h"
#include "i2e/stress/design/litmus_run.h"

namespace i2e {
namespace {

class SimCommand final : public Command {
 public:
  About about() const override {
    return {"sim", "Run litmus tests on the SystemC platform or on a target",
            "  i2e sim litmus --rtl all --brief\n"
            "  i2e sim litmus/paper/iriw.litmus --machine hmb --topology '(0 2) (1 3)'\n"
            "  i2e sim litmus/paper/wwc.litmus --machine hmb --model wmm --trace wwc.trace"};
  }

  void declare(Options& options) override {
    options.paths(paths_);
    setup_options_.declare(options);
    options.number("--runs", runs_, 1, std::uint64_t{1} << 48, "Runs of each test");
    options.number("--seed", first_.seed, 0, ~std::uint64_t{0},
                   "Of the first run; the others count up");
    options.text("--trace", "FILE", recording_.trace_path,
                 "Write the events of the first run that went wrong, or else of the last run");
    options.text("--wave", "FILE", recording_.wave_path,
                 "Write that run's waveform: VCD if FILE ends in .vcd, and else FST");
    batch_.declare(options);
    batch_.declare_storage(options);
  }

  Status run() override {
    const std::unique_ptr<Setup> setup = setup_options_.setup();
    first_.entries = setup_options_.entries();
    if (!setup->abilities().records && !(recording_.trace_path + recording_.wave_path).empty()) {
      throw InputError("--trace and --wave are for i2e's own platform, and not for --target");
    }
    // A path that cannot be written should not cost the whole batch first.
    for (const std::string& path : {recording_.trace_path, recording_.wave_path}) {
      if (!path.empty()) write_file(path, "");
    }
    LitmusFiles files(paths_);
    // A process builds one design, so that needs the widest test's cores from the start.
    const unsigned cores = files.read_ahead();
    std::unique_ptr<Design> design;
    Plan plan = files.plan(
        "sim",
        fmt::format("{}; {} runs a test from seed {}", setup->describe(), runs_, first_.seed),
        setup->flags(unusual_entries(*setup, first_.entries)), {});
    // About as many short tests as fill a batch.
    constexpr std::uint64_t kShortTest = 50, kMostAtOnce = 256;
    plan.together =
        std::clamp<std::uint64_t>(setup->traits().batch / kShortTest / runs_, 1, kMostAtOnce);
    std::optional<std::uint64_t> foreseen;
    plan.work = [&](std::uint64_t index) {
      const auto test = files.read(index);
      if (!design) design = setup->build(cores, {});
      const std::uint64_t group = index / batch_.shard().count / plan.together;
      if (std::exchange(foreseen, group) != group)
        design->foresee(group_of(files, *setup, group, plan.together));
      return run_foreseen(*design, *setup, *test, series_of(*setup, test->program, first_, runs_));
    };
    plan.inputs = [&, of_files = plan.inputs] { return of_files() + setup->fingerprint(); };
    batch_.adapt(plan, *setup, cores);
    plan.simulates = true;
    plan.prepare = [&] { setup->try_out({}); };
    // A crash says nothing of the seed, so its replay is the whole test.
    plan.identify = [&](std::uint64_t index) {
      CaseResult identity = files.identify(index);
      if (identity.file.empty()) return identity;
      identity.replay = replay_command(identity.file, *setup, first_, runs_);
      return identity;
    };
    plan.seen = [this](std::uint64_t job, CaseResult& result) {
      if (result.runs == 0 || result.status == Status::bad_input) return;
      if (!to_record_ || !to_record_->went_wrong) {
        to_record_ = {job, result.seed, result.status != Status::ok};
      }
    };
    const Status status = batch_.run(plan);
    try {
      record(files, *setup);
    } catch (const InputError& error) {
      fmt::print(stderr, "{}\n", error.what());
      return worst(status, Status::bad_input);
    }
    return status;
  }

 private:
  struct Run {
    std::uint64_t job;
    std::uint64_t seed;
    bool went_wrong;
  };

  // The tests of this shard that one worker runs in a row.
  std::vector<Series> group_of(const LitmusFiles& files, const Setup& setup, std::uint64_t group,
                               std::uint64_t size) const {
    const Shard shard = batch_.shard();
    std::vector<Series> plan;
    for (std::uint64_t at = group * size;
         at < std::min((group + 1) * size, shard.cases_of(files.size())); ++at) {
      try {
        plan.push_back(series_of(setup, files.read(shard.case_at(at))->program, first_, runs_));
      } catch (const InputError&) {
        // It is refused in its turn.
      }
    }
    return plan;
  }

  // Recording is slow and needs a design of its own, so the chosen run is made again.
  void record(const LitmusFiles& files, const Setup& setup) const {
    if (!to_record_ || (recording_.trace_path.empty() && recording_.wave_path.empty())) return;
    const auto test = files.read(to_record_->job);
    record_run(setup, test->program, {to_record_->seed, first_.entries}, recording_);
    fmt::print(stderr, "recorded {}, seed {}\n", test->name, to_record_->seed);
  }

  std::vector<std::string> paths_;
  SetupOptions setup_options_;
  Batch batch_;
  std::uint64_t runs_ = 1000;
  Trial first_;
  Recording recording_;
  std::optional<Run> to_record_;
};

}  // namespace

std::unique_ptr<Command> make_sim_command() { return std::make_unique<SimCommand>(); }

}  // namespace i2e
