#include "i2e/platform/design/platform_design.h"

#include <algorithm>
#include <utility>

#include "i2e/base/files.h"
#include "i2e/check/trace/trace_writer.h"
#include "i2e/platform/design/buffers.h"
#include "i2e/platform/design/coverage_bins.h"
#include "i2e/platform/platform.h"

namespace i2e {
namespace {

class PlatformDesign final : public Design, tlm::tlm_analysis_if<Observation> {
 public:
  PlatformDesign(const PlatformChoice& choice, unsigned cores, std::unique_ptr<Parts> parts,
                 std::string trace_path)
      : choice_(choice),
        trace_path_(std::move(trace_path)),
        scheduler_(make_scheduler(choice.scheduler)),
        parts_(std::move(parts)),
        platform_(sc_core::sc_gen_unique_name("i2e", true),
                  {choice.machine, choice.model, cores,
                   choice.topology ? static_cast<unsigned>(choice.topology->parent.size()) : 0},
                  *parts_, *scheduler_),
        options_{.topology = choice.topology, .instruction_limit = choice.instruction_limit},
        keeps_events_(!trace_path_.empty()) {
    parts_->show_events_of(platform_);
    platform_.subscribe(*this);
  }

  void load(const Program& program) override {
    platform_.load(program);
    program_ = &program;
  }

  const Seen& run(const Trial& trial) override {
    options_.seed = trial.seed;
    options_.sizes = sizes_of(trial.entries);
    options_.holds_stray = trial.may_stray;
    parts_->power_on(trial.seed);
    if (trial.start == Trial::Start::warm ||
        (trial.start == Trial::Start::usual && choice_.has_warm_resets && trial.seed % 2 == 0))
      warm_up();
    keeps_accesses_ = trial.wants_accesses;
    accesses_.clear();
    const Finding& finding = platform_.run(options_);
    if (seen_.finding.status != Status::ok) seen_ = {};
    seen_.retired = platform_.retired();
    seen_.stray = platform_.stray();
    if (finding.status == Status::ok) return seen_;
    seen_.finding = finding;
    for (CoreId core = 0; core < program_->threads.size(); ++core) {
      seen_.last_pc.push_back(platform_.last_pc(core));
    }
    if (choice_.machine == Machine::hmb) {
      seen_.circumstances = "\n  tree: " + platform_.topology().to_string();
    }
    return seen_;
  }

  Word final_value(const Observable& observable) override {
    return observable.thread < 0
               ? platform_.memory_value(program_->locations[observable.index].address)
               : platform_.register_value(observable.thread, observable.index);
  }

  std::vector<Observation> events_of(const Trial& trial) override {
    keeps_events_ = true;
    const std::uint64_t position = run(trial).finding.position;
    keeps_events_ = false;
    std::vector<Observation> events = std::exchange(events_, {});
    // The step that failed may have gone on to report more.
    const std::size_t inits = std::ranges::count_if(program_->locations, &Location::initial);
    if (position > inits) events.resize(std::min(events.size(), position - inits));
    return events;
  }

  std::span<const Retired> accesses() override { return accesses_; }

  std::map<std::string, std::uint64_t> take_coverage() override {
    auto bins = coverage_bins(choice_, std::exchange(platform_.coverage(), {}));
    if (platform_.judges_live())
      std::erase_if(bins, [](const auto& bin) { return bin.first.starts_with("stale/"); });
    parts_->take_bins(bins);
    return bins;
  }

  void finish_recording() override {
    parts_->close_wave();
    if (!trace_path_.empty()) write_file(trace_path_, trace_text(*program_, events_));
  }

 private:
  // Another run of the program, which a reset may cut short. It is not judged.
  void warm_up() {
    Random random(options_.seed);
    RunOptions options = options_;
    options.seed = random.next();
    options.scoreboard = false;
    options.holds_stray = true;
    std::uint64_t length = 1;
    for (const Thread& thread : program_->threads) length += thread.code.size();
    options.instruction_limit = random.between(1, 2 * length);
    platform_.run(options);
    events_.clear();
    parts_->power_on(std::nullopt);
  }

  void write(const Observation& seen) override {
    const Event& event = seen.event;
    if (keeps_accesses_ && (event.reads() || event.writes()))
      accesses_.emplace_back(event, program_->threads[event.core].code[event.pc]);
    if (!keeps_events_) return;
    events_.push_back(seen);
    events_.back().event.time = platform_.elapsed();
  }

  PlatformChoice choice_;
  std::string trace_path_;
  std::unique_ptr<Scheduler> scheduler_;
  std::unique_ptr<Parts> parts_;
  Platform platform_;
  RunOptions options_;
  const Program* program_ = nullptr;
  Seen seen_;
  bool keeps_accesses_ = false;
  std::vector<Retired> accesses_;
  bool keeps_events_;
  std::vector<Observation> events_;
};

}  // namespace

std::unique_ptr<Design> make_platform_design(const PlatformChoice& choice, unsigned cores,
                                             std::unique_ptr<Parts> parts,
                                             const std::string& trace_path) {
  return std::make_unique<PlatformDesign>(choice, cores, std::move(parts), trace_path);
}

}  // namespace i2e
