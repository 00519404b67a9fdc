#include "i2e/stress/candidates.h"

#include <deque>
#include <ranges>

#include "i2e/base/input_error.h"
#include "i2e/stress/design/litmus_run.h"

namespace i2e::stress {
namespace {

constexpr std::uint64_t kTotalEffort = 4'000'000;
// How many times as long as it should take a candidate may run, before it counts as a hang.
constexpr unsigned kPatience = 5;

std::uint64_t first_runs(const Traits& traits) {
  constexpr std::uint64_t kBatchForEachRun = 3'000;
  return std::max<std::uint64_t>(traits.batch / kBatchForEachRun / traits.rounds, 1) *
         traits.rounds;
}

// Whether it is `whole` less some threads and actions.
bool is_part_of(const Script& part, const Script& whole) {
  const auto is_same = [&](Action one, const Action& other) {
    if (one.accesses_cell() && other.accesses_cell() &&
        part.cells[one.cell] != whole.cells[other.cell])
      return false;
    one.cell = other.cell;
    return one == other;
  };
  auto next = part.threads.begin();
  for (const std::vector<Action>& thread : whole.threads) {
    if (next == part.threads.end()) break;
    auto action = next->begin();
    for (const Action& other : thread)
      action += action != next->end() && is_same(*action, other) ? 1 : 0;
    next += action == next->end() ? 1 : 0;
  }
  return next == part.threads.end() && part.is_paged == whole.is_paged;
}

}  // namespace

Candidates::Candidates(Design& design, const Setup& setup, Failing failing, const Shrinking& how,
                       std::function<void(const Failing&)> on_smaller)
    : best(std::move(failing)),
      design_(design),
      setup_(setup),
      how_(how),
      on_smaller_(std::move(on_smaller)),
      repeats_(setup.abilities().repeats_trials),
      kind_(kind_of(best.seen.finding)),
      good_seed_(best.trial.seed),
      runs_(first_runs(setup.traits())) {
  design_.set_pace({kPatience, how.jobs});
}

bool Candidates::fails_alike(const Seen& seen) const {
  return is_failure(seen.finding) && seen.is_of_the_program && kind_of(seen.finding) == kind_;
}

bool Candidates::settle(const std::function<void()>& pass) {
  const std::uint64_t before = taken_;
  passed_before_ = passed_.size();
  for (pass(); !noted_.empty(); pass()) try_series(std::exchange(noted_, {}));
  return taken_ != before;
}

// Within a pass, what is left of a program that has passed is taken to pass too.
bool Candidates::is_new(const Noted& candidate) const {
  for (std::size_t index = 0; index < passed_.size(); ++index) {
    const auto& [script, runs] = passed_[index];
    if (runs >= candidate.runs && (index < passed_before_ ? script == candidate.script
                                                          : is_part_of(candidate.script, script)))
      return false;
  }
  return !std::ranges::contains(noted_, candidate.script, &Noted::script);
}

bool Candidates::offer(Script candidate, std::uint64_t effort) {
  constexpr std::size_t kAtOnce = 16;
  if (noted_.size() == kAtOnce || spent_ >= kTotalEffort || how_.is_late()) return false;
  candidate = tidied(std::move(candidate));
  if (candidate.cells.empty() || candidate == best.script) return false;
  if (!how_.left_out.are_kept_by(features_of(candidate)) &&
      how_.left_out.are_kept_by(features_of(best.script)))
    return false;
  if (repeats_) return try_seeds(std::move(candidate), best.trial.entries, effort);
  if (Noted one = {std::move(candidate), effort / kFirstEffort * runs_}; is_new(one))
    noted_.push_back(std::move(one));
  return false;
}

void Candidates::shorten_waits() {
  for (std::uint64_t runs = 2; runs < runs_; runs *= 2) {
    if (try_series({{best.script, runs}})) runs_ = 2 * runs, runs = runs_;
  }
}

bool Candidates::confirm() {
  constexpr unsigned kMoreTries = 16;
  design_.set_pace({4 * kPatience, how_.jobs});
  if (repeats_ || taken_ == 0 || how_.is_late()) return true;
  if (try_series({{best.script, best.runs}})) return true;
  return try_series({{best.script, kMoreTries * best.runs}});
}

// Takes the first that fails. Only a whole series can be run again.
bool Candidates::try_series(std::vector<Noted> offered) {
  std::deque<Program> programs;
  std::vector<Noted> candidates;
  for (Noted& one : offered) {
    try {
      programs.push_back(program_for(setup_, one.script));
      candidates.push_back(std::move(one));
    } catch (const InputError&) {
      // Deleting may leave no valid test, as where a cbo.zero can no longer be reached.
      passed_.push_back(std::move(one));
    }
  }
  std::vector<Series> plan;
  for (const auto& [program, one] : std::views::zip(programs, candidates)) {
    Series& series =
        plan.emplace_back(series_of(setup_, program, {good_seed_, best.trial.entries}, one.runs));
    // Each run of a trial has its own copy of the cells, and a wide program has room for few.
    while (series.runs != 0 && !design_.fits(program, series[0]))
      series.runs = series[0].rounds / 2;
  }
  design_.foresee(plan);
  for (std::size_t number = 0; number < plan.size() && !how_.is_late(); ++number) {
    const Series& series = plan[number];
    spent_ += candidates[number].runs * kFirstEffort / runs_;
    design_.load(*series.program);
    for (std::uint64_t index = 0; index < series.size(); ++index) {
      const Seen& seen = design_.run(series[index]);
      if (seen.finding.status == Status::ok) continue;
      if (!fails_alike(seen)) break;
      good_seed_ = series[index].seed;
      best = {std::move(candidates[number].script), series.first, series.runs, seen};
      ++taken_;
      if (on_smaller_) on_smaller_(best);
      return true;
    }
    passed_.push_back(std::move(candidates[number]));
  }
  return false;
}

// Takes the candidate if some seed makes it fail as the original did.
bool Candidates::try_seeds(Script candidate, Entries entries, std::uint64_t effort) {
  constexpr std::uint64_t kRunOverhead = 4;
  const Program program = lower(candidate);
  design_.load(program);
  // A seed keeps its biases whatever the program, so the last good one comes first.
  const std::uint64_t end = std::min(spent_ + effort, kTotalEffort);
  for (std::uint64_t seed = best.trial.seed; spent_ < end; seed = ++fresh_seed_) {
    const Seen& seen = design_.run({seed, entries});
    spent_ += seen.retired + kRunOverhead;
    if (!fails_alike(seen)) continue;
    best = {std::move(candidate), {seed, entries}, 1, seen};
    ++taken_;
    return true;
  }
  return false;
}

}  // namespace i2e::stress
