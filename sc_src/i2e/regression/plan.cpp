#include "i2e/regression/plan.h"

#include <chrono>
#include <map>
#include <new>
#include <utility>

#include "i2e/base/crash.h"
#include "i2e/base/input_error.h"
#include "i2e/regression/thread_pool.h"
#include "i2e/regression/worker_pool.h"

namespace i2e {
namespace {

CaseResult went_wrong(CaseResult result, Status status, const std::string& cause,
                      const std::string& text) {
  result.status = status;
  result.cause = cause;
  result.explanation = text;
  return result;
}

CaseResult timed_case(const Plan& plan, std::uint64_t index) {
  const auto start = std::chrono::steady_clock::now();
  CaseResult result;
  try {
    result = plan.work(index);
  } catch (const InputError& error) {
    result = went_wrong(plan.identify(index), Status::bad_input, "bad-input", error.what());
  } catch (const std::bad_alloc&) {
    result = went_wrong(plan.identify(index), Status::undecided, "out-of-memory", "out of memory");
  }
  result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return result;
}

// Whatever goes wrong in that, the result stands as it was.
CaseResult refined(const Plan& plan, CaseResult result) {
  run_in_workers(
      {.count = 1,
       .work = [&](std::uint64_t) { return to_json(plan.refine(result)); },
       .crashed =
           [&](std::uint64_t, const std::string& how) {
             return result.witness += "  not shrunk: " + how + '\n', to_json(result);
           },
       .done = [&](std::uint64_t,
                   const std::string& json) { return result = case_from_json(json), true; }});
  return result;
}

// Puts the results of a shard, stored or new, back into the order of the cases.
class Collector {
 public:
  Collector(const Plan& plan, Shard shard, ResultLog* log)
      : plan_(plan), shard_(shard), log_(log) {}

  // Up to the last stored case the gaps are listed; after it, everything is still to do.
  void list_jobs() {
    gaps_.clear();
    untouched_ = next_;
    if (log_ == nullptr) return;
    for (const auto& [index, place] : log_->places()) {
      if (index % shard_.count != shard_.index || index / shard_.count < next_) continue;
      for (; untouched_ < index / shard_.count; ++untouched_) gaps_.push_back(untouched_);
      ++untouched_;
    }
  }

  std::uint64_t jobs() const { return gaps_.size() + shard_.cases_of(plan_.count) - untouched_; }
  std::uint64_t case_of(std::uint64_t job) const {
    return shard_.case_at(job < gaps_.size() ? gaps_[job] : untouched_ + (job - gaps_.size()));
  }

  // These two return false once the workers are to stop.
  bool take(std::uint64_t job, CaseResult result) {
    if (log_ != nullptr && !plan_.refine) log_->append(case_of(job), result);
    waiting_.emplace(case_of(job), std::move(result));
    return pass_on();
  }

  bool pass_on() {
    for (; next_ < shard_.cases_of(plan_.count); ++next_) {
      const std::uint64_t index = shard_.case_at(next_);
      const auto ready = waiting_.find(index);
      const bool is_stored = log_ != nullptr && log_->places().contains(index);
      if (ready == waiting_.end() && !is_stored) break;
      if (ready != waiting_.end() && plan_.refine && !ready->second.failure.empty()) return false;
      if (!(is_stored ? show(index, log_->read(log_->places().at(index))) : finish(ready)))
        return false;
    }
    return true;
  }

  // Once the workers have stopped. Returns whether there is more for them to do.
  bool resume() {
    const auto is_late = [this] { return std::chrono::steady_clock::now() >= plan_.deadline; };
    if (has_ended_ || (!is_late() && !waiting_.contains(shard_.case_at(next_)))) return false;
    do {
      if (waiting_.empty() || !finish(waiting_.begin())) return false;
      ++next_;
    } while (is_late());
    waiting_.clear();
    return pass_on();
  }

 private:
  bool finish(std::map<std::uint64_t, CaseResult>::iterator ready) {
    auto node = waiting_.extract(ready);
    CaseResult& result = node.mapped();
    if (plan_.refine && !result.failure.empty()) result = refined(plan_, result);
    if (plan_.refine && log_ != nullptr) log_->append(node.key(), result);
    return show(node.key(), std::move(result));
  }

  bool show(std::uint64_t index, CaseResult result) {
    plan_.seen(index, result);
    has_ended_ = plan_.stops_at_failure &&
                 (result.status == Status::failed || result.status == Status::bad_input);
    return !has_ended_;
  }

  const Plan& plan_;
  Shard shard_;
  ResultLog* log_;
  std::vector<std::uint64_t> gaps_;  // like the next two, positions in the shard
  std::uint64_t untouched_ = 0;
  std::uint64_t next_ = 0;
  bool has_ended_ = false;
  std::map<std::uint64_t, CaseResult> waiting_;
};

}  // namespace

void carry_out(const Plan& plan, unsigned workers, Shard shard, ResultLog* log) {
  Collector collector(plan, shard, log);
  if (!collector.pass_on()) return;
  collector.list_jobs();
  if (plan.prepare && collector.jobs() != 0) plan.prepare();
  const auto work = [&](std::uint64_t job) { return timed_case(plan, collector.case_of(job)); };
  const auto take = [&](std::uint64_t job, CaseResult result) {
    return collector.take(job, std::move(result));
  };
  if (!plan.simulates) return run_in_threads(collector.jobs(), workers, work, take);
  Jobs jobs = {.workers = workers,
               .fresh_workers = plan.fresh_workers,
               .together = plan.together,
               .work = [&](std::uint64_t job) { return to_json(work(job)); },
               .crashed =
                   [&](std::uint64_t job, const std::string& how) {
                     const Finding crash = own_crash(how);
                     return to_json(went_wrong(plan.identify(collector.case_of(job)), crash.status,
                                               crash.cause, crash.text));
                   },
               .done = [&](std::uint64_t job,
                           const std::string& json) { return take(job, case_from_json(json)); },
               .tick =
                   [&] {
                     if (plan.tick) plan.tick();
                     return std::chrono::steady_clock::now() < plan.deadline;
                   }};
  do {
    collector.list_jobs();
    jobs.count = collector.jobs();
    run_in_workers(jobs);
  } while (collector.resume());
}

}  // namespace i2e
