#include "i2e/stress/stress_run.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "i2e/stress/design/litmus_run.h"
#include "i2e/stress/generator.h"

namespace i2e::stress {
namespace {

// How many times its length a seed may run, while its cores have hardly raced.
constexpr unsigned kMostLengths = 4;
// Coverage is looked at after so many programs of a seed, and then at twice the distance each time.
constexpr unsigned kFirstLook = 8;

// The programs of one seed, a batch at a time.
class SeedRun {
 public:
  SeedRun(Design& design, const Setup& setup, const Workload& workload, std::uint64_t seed)
      : design_(design),
        setup_(setup),
        can_(setup.abilities()),
        traits_(setup.traits()),
        workload_(workload),
        generator_({setup.features() - workload.left_out.features, traits_.reach,
                    workload.cores != 0 ? workload.cores : traits_.most_cores(),
                    traits_.cache_block, traits_.uncached_bytes, traits_.lacks_registers,
                    !can_.shows_time, workload.left_out.combinations},
                   workload.idioms),
        random_(seed),
        steers_(can_.repeats_trials || can_.may_repeat_plans),
        is_known_to_repeat_(can_.repeats_trials),
        result_{.name = fmt::format("seed {}", seed), .seed = seed} {}

  CaseResult run() && {
    result_.coverage = take_coverage();
    for (auto& [bin, hits] : result_.coverage) hits = 0;
    generator_.steer_by(result_.coverage);
    for (unsigned length = 0; length < (can_.runs_on_demand ? kMostLengths : 1); ++length) {
      for (left_ = workload_.instructions; left_ > 0;) {
        if (!run_batch()) return std::move(result_);
      }
      if (!races().are_rare()) break;
    }
    collect_coverage();
    require_races(result_, races());
    return std::move(result_);
  }

 private:
  struct Job {
    Script script;
    Trial trial;
    Program program;
  };

  // Cores that poll for each other overlap even where they take turns.
  const Races& races() const { return free_races_.runs != 0 ? free_races_ : polled_races_; }

  Bins take_coverage() {
    Bins bins = design_.take_coverage();
    std::erase_if(bins, [this](const auto& bin) {
      return bin.second == 0 && generator_.is_left_out(bin.first);
    });
    if (can_.lists_accesses) generator_.take_bins(bins);
    return bins;
  }

  // Returns what is new.
  Bins collect_coverage() {
    Bins bins = take_coverage();
    for (const auto& [bin, hits] : bins) result_.coverage[bin] += hits;
    return bins;
  }

  Job next_job(unsigned cores) {
    constexpr unsigned kProgramsForALongOne = 64;
    // A seed is as much work as with the usual number of cores.
    const unsigned usual = workload_.cores != 0 || !traits_.cores_cost_time ? cores : traits_.cores;
    const bool is_long = traits_.longest_run != 0 && random_.one_in(kProgramsForALongOne);
    const std::uint64_t length = std::min(
        left_, std::max<std::uint64_t>(traits_.program_length,
                                       is_long ? traits_.longest_run / std::max(cores, usual) : 0));
    // More programs reach more kinds of stimulus, and more rounds more timings of each.
    const unsigned most_rounds =
        traits_.rounds == 1 ? 1 : std::max(traits_.rounds / random_.pick({4U, 4U, 2U, 1U}), 1U);
    const unsigned rounds = std::min<std::uint64_t>(left_ / length, most_rounds);
    left_ -= length * rounds;
    ++programs_;
    // A program that has no room is drawn again, shorter.
    for (unsigned each = (length * usual + cores - 1) / cores;; each = std::max(each * 3 / 4, 1U)) {
      Generated made = generator_.next(random_, cores, each);
      const Entries entries =
          draw_entries(random_, setup_.buffers(), workload_.entries, made.wants_long_buffers);
      Job job = {std::move(made.script),
                 {.seed = random_.below(1'000'000'000),
                  .entries = entries,
                  .rounds = std::clamp(rounds * each / made.length, std::min(rounds, 2U), rounds),
                  .wants_accesses = can_.lists_accesses}};
      job.trial.rounds = std::min(job.trial.rounds, made.most_rounds);
      job.program = program_for(setup_, job.script);
      const bool has_room = job.script.cells.size() <= traits_.reach / sizeof(Word);
      if (each == 1 || (has_room && design_.fits(job.program, job.trial))) return job;
    }
  }

  bool is_time_to_look() const { return steers_ && programs_ >= next_look_ && left_ > 0; }

  // This and the next two return whether all went well.
  bool run_batch() {
    const std::uint64_t before = left_;
    std::vector<Job> jobs;
    const unsigned cores = workload_.cores != 0          ? workload_.cores
                           : traits_.core_counts.empty() ? traits_.cores
                                                         : random_.pick(traits_.core_counts);
    do {
      jobs.push_back(next_job(cores));
    } while (left_ > 0 && before - left_ < traits_.batch && !is_time_to_look());
    return run_jobs(jobs) && (!is_time_to_look() || look_at_coverage(jobs.back()));
  }

  // A seed goes by its own coverage alone, and only where runs repeat. So it replays alone.
  bool look_at_coverage(const Job& last) {
    collect_coverage();
    next_look_ = 2 * programs_;
    if (!std::exchange(is_known_to_repeat_, true)) {
      if (!run_jobs({&last, 1})) return false;
      const Bins first = collect_coverage();
      if (!run_jobs({&last, 1})) return false;
      steers_ = collect_coverage() == first;
    }
    if (steers_) generator_.steer_by(result_.coverage);
    return true;
  }

  bool run_jobs(std::span<const Job> jobs) {
    std::vector<Series> plan;
    plan.reserve(jobs.size());
    for (const Job& job : jobs) plan.push_back({&job.program, job.trial, job.trial.rounds});
    design_.foresee(plan);

    for (const Job& job : jobs) {
      design_.load(job.program);
      const Seen& seen = design_.run(job.trial);
      result_.runs += seen.rounds;
      result_.instructions += seen.retired;
      const bool polls =
          job.program.loops != Program::Loops::any && features_of(job.script).has(Feature::polling);
      (polls ? polled_races_ : free_races_).add(seen);
      if (seen.finding.status != Status::ok) {
        report(job, seen);
        return false;
      }
      for (unsigned round = 0; round < seen.rounds; ++round) {
        design_.select_round(round);
        generator_.count(job.program, design_.accesses());
      }
    }
    return true;
  }

  void report(const Job& job, const Seen& seen) {
    result_.status = seen.finding.status;
    result_.cause = seen.finding.cause;
    result_.explanation = seen.finding.text;
    collect_coverage();
    if (!workload_.explains) return;
    const Shrinking how = {.left_out = workload_.left_out, .keep = workload_.keep};
    explain(result_, design_, setup_, {job.script, job.trial, job.trial.rounds, seen},
            workload_.shrinks ? &how : nullptr);
  }

  Design& design_;
  const Setup& setup_;
  Abilities can_;
  Traits traits_;
  const Workload& workload_;
  Generator generator_;
  Random random_;
  bool steers_;
  bool is_known_to_repeat_;
  std::uint64_t programs_ = 0;
  std::uint64_t next_look_ = kFirstLook;
  CaseResult result_;
  std::uint64_t left_ = 0;  // instructions a core
  Races free_races_, polled_races_;
};

}  // namespace

CaseResult run_seed(Design& design, const Setup& setup, const Workload& workload,
                    std::uint64_t seed) {
  return SeedRun(design, setup, workload, seed).run();
}

}  // namespace i2e::stress
