#include "i2e/stress/stress_run.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "i2e/program/litmus_reader.h"
#include "i2e/stress/design/litmus_run.h"
#include "i2e/stress/saved_failure.h"
#include "i2e/stress/shrinker.h"
#include "i2e/stress/steering.h"

namespace i2e::stress {
namespace {

constexpr unsigned kMostPrintedInstructions = 60;
// How many times its length a seed may run, while its cores have hardly raced.
constexpr unsigned kMostLengths = 4;
// Coverage is looked at before this program of a seed, and then at twice the distance each time.
constexpr unsigned kFirstLook = 8;

void explain(CaseResult& result, Design& design, const Setup& setup, Failing failing,
             bool shrinks) {
  const Traits traits = setup.traits();
  const Status status = failing.seen.finding.status;
  if (traits.batch != 0 && status == Status::bad_input) return;
  if (shrinks && status == Status::failed && traits.answers == Traits::Answers::at_once) {
    failing = shrink(design, setup, std::move(failing));
  }
  const Seen& seen = failing.seen;
  const std::string name = fmt::format("stress-{}", result.seed);
  const SavedFailure saved = {litmus_text(failing.script, name, "Found by i2e stress", seen.state),
                              setup.settings(),
                              failing.trial,
                              setup.has_sizes(),
                              failing.runs,
                              seen.files};
  const LitmusTest test = parse_litmus(saved.litmus, kTestFile);
  result.shrunk_size = memory_instructions(test.program);
  result.failure = to_json(saved);
  // Running the text shows that it is the same program, and puts its lines into the report.
  const CaseResult shown = traits.batch == 0
                               ? run_litmus(design, setup, test, failing.trial, 1)
                               : CaseResult{.status = status,
                                            .cause = seen.finding.cause,
                                            .explanation = seen.finding.text + seen.circumstances,
                                            .picture = seen.picture};
  if (shown.status != status) return;
  result.cause = shown.cause;
  result.explanation = shown.explanation;
  result.picture = shown.picture;
  if (result.shrunk_size > kMostPrintedInstructions ||
      (traits.batch != 0 && status != Status::failed))
    return;
  result.witness = "\n" + saved.litmus;
  if (const Features used = features_of(failing.script); shrinks && !used.empty()) {
    result.witness +=
        fmt::format("  it uses {}, which --without can leave out\n", used.to_string());
  }
}

// The programs of one seed, a batch at a time.
class SeedRun {
 public:
  SeedRun(Design& design, const Setup& setup, const Workload& workload, std::uint64_t seed)
      : design_(design),
        setup_(setup),
        traits_(setup.traits()),
        workload_(workload),
        features_(setup.features() - workload.left_out),
        random_(seed),
        result_{.name = fmt::format("seed {}", seed), .seed = seed} {}

  CaseResult run() && {
    design_.count_accesses(features_, traits_.reach);
    design_.take_coverage();
    const unsigned lengths = traits_.answers == Traits::Answers::at_once ? kMostLengths : 1;
    for (unsigned length = 0; length < lengths; ++length) {
      for (left_ = workload_.instructions; left_ > 0;) {
        if (!run_batch()) return std::move(result_);
      }
      if (!hardly_raced(serial_runs_, result_.runs)) break;
    }
    collect_coverage();
    require_races(result_, serial_runs_);
    return std::move(result_);
  }

 private:
  struct Job {
    Script script;
    Trial trial;
    Program program;
  };

  void collect_coverage() {
    std::map<std::string, std::uint64_t> bins = design_.take_coverage();
    if (result_.coverage.empty()) return result_.coverage.swap(bins);
    for (const auto& [bin, hits] : bins) result_.coverage[bin] += hits;
  }

  // Few cores race the most, and many fill the queues.
  unsigned draw_cores() {
    if (workload_.cores != 0) return workload_.cores;
    if (traits_.batch != 0)
      return random_.one_in(2) ? traits_.most_cores : random_.between(2, traits_.most_cores);
    const unsigned cores = random_.one_in(12) ? random_.between(1, traits_.most_cores)
                                              : random_.pick({2U, 2U, 3U, 4U, 4U});
    return std::min(cores, traits_.most_cores);
  }

  // A seed goes by its own coverage alone, so it replays alone. That of an emulator would not.
  Goal draw_goal() {
    if (traits_.batch != 0) return {};
    if (++programs_ >= kFirstLook && std::has_single_bit(programs_)) {
      collect_coverage();
      steering_ = Steering(result_.coverage);
    }
    Goal goal = steering_.draw(random_);
    goal.distinct_values = traits_.needs_distinct_values;
    return goal;
  }

  Job next_job(unsigned cores) {
    constexpr unsigned kProgramsForALongOne = 64;
    // A seed is as much work as with the usual number of cores.
    const unsigned usual = workload_.cores != 0 ? cores : traits_.cores;
    const bool is_long = traits_.longest_run != 0 && random_.one_in(kProgramsForALongOne);
    const std::uint64_t length = std::min(
        left_, std::max<std::uint64_t>(traits_.program_length,
                                       is_long ? traits_.longest_run / std::max(cores, usual) : 0));
    const unsigned rounds = std::min<std::uint64_t>(left_ / length, traits_.rounds);
    left_ -= length * rounds;
    Goal goal = draw_goal();
    // Narrow values would come round too often.
    if (is_long && goal.distinct_values) goal.size = sizeof(Word);
    const Sizes sizes = draw_sizes(random_, workload_.sizes, goal);
    Job job = {
        generate(random_, cores, traits_.batch != 0 ? length : (length * usual + cores - 1) / cores,
                 features_, traits_.reach, goal),
        {random_.below(1'000'000'000), sizes, rounds}};
    if (traits_.batch != 0) job.script = without_unused(std::move(job.script));
    job.program = program_for(setup_, job.script);
    return job;
  }

  // Returns whether all went well.
  bool run_batch() {
    const std::uint64_t before = left_;
    std::vector<Job> jobs;
    const unsigned cores = draw_cores();
    do {
      jobs.push_back(next_job(cores));
    } while (left_ > 0 && before - left_ < traits_.batch);
    std::vector<Series> plan;
    plan.reserve(jobs.size());
    for (const Job& job : jobs) plan.push_back({&job.program, job.trial, job.trial.rounds});
    design_.foresee(plan);

    for (Job& job : jobs) {
      design_.load(job.program);
      const Seen& seen = design_.run(job.trial);
      result_.runs += seen.rounds;
      result_.instructions += seen.retired;
      serial_runs_ += seen.serial_rounds;
      if (seen.finding.status == Status::ok) continue;
      result_.status = seen.finding.status;
      result_.cause = seen.finding.cause;
      result_.explanation = seen.finding.text;
      collect_coverage();
      if (!workload_.explains) return false;
      explain(result_, design_, setup_, {std::move(job.script), job.trial, job.trial.rounds, seen},
              workload_.shrinks);
      return false;
    }
    return true;
  }

  Design& design_;
  const Setup& setup_;
  Traits traits_;
  const Workload& workload_;
  Features features_;
  Random random_;
  Steering steering_;
  std::uint64_t programs_ = 0;
  CaseResult result_;
  std::uint64_t left_ = 0;  // instructions a core
  std::uint64_t serial_runs_ = 0;
};

}  // namespace

CaseResult run_seed(Design& design, const Setup& setup, const Workload& workload,
                    std::uint64_t seed) {
  return SeedRun(design, setup, workload, seed).run();
}

}  // namespace i2e::stress
