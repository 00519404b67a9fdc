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

// Puts the results of a shard, stored or new, back into the order of the cases.
class Collector {
 public:
  Collector(const Plan& plan, Shard shard, ResultLog* log) : plan_(plan), shard_(shard), log_(log) {
    if (log == nullptr) return;
    // Up to the last stored case the gaps are listed; after it, everything is still to do.
    for (const auto& [index, place] : log->places()) {
      if (index % shard.count != shard.index) continue;
      for (; untouched_ < index / shard.count; ++untouched_) gaps_.push_back(untouched_);
      ++untouched_;
    }
  }

  std::uint64_t jobs() const { return gaps_.size() + shard_.cases_of(plan_.count) - untouched_; }
  std::uint64_t case_of(std::uint64_t job) const {
    return shard_.case_at(job < gaps_.size() ? gaps_[job] : untouched_ + (job - gaps_.size()));
  }

  // These two return false once the batch is to stop.
  bool take(std::uint64_t job, CaseResult result) {
    if (log_ != nullptr) log_->append(case_of(job), result);
    waiting_.emplace(case_of(job), std::move(result));
    return pass_on();
  }

  bool pass_on() {
    for (; next_ < shard_.cases_of(plan_.count); ++next_) {
      const std::uint64_t index = shard_.case_at(next_);
      CaseResult result;
      if (auto ready = waiting_.extract(index)) {
        result = std::move(ready.mapped());
      } else if (log_ != nullptr && log_->places().contains(index)) {
        result = log_->read(log_->places().at(index));
      } else {
        break;
      }
      plan_.seen(index, result);
      const bool is_wrong = result.status == Status::failed || result.status == Status::bad_input;
      if (plan_.stops_at_failure && is_wrong) return false;
    }
    return true;
  }

 private:
  const Plan& plan_;
  Shard shard_;
  ResultLog* log_;
  std::vector<std::uint64_t> gaps_;  // like the next two, positions in the shard
  std::uint64_t untouched_ = 0;
  std::uint64_t next_ = 0;
  std::map<std::uint64_t, CaseResult> waiting_;
};

}  // namespace

void carry_out(const Plan& plan, unsigned workers, Shard shard, ResultLog* log) {
  Collector collector(plan, shard, log);
  if (!collector.pass_on()) return;
  const auto work = [&](std::uint64_t job) { return timed_case(plan, collector.case_of(job)); };
  const auto take = [&](std::uint64_t job, CaseResult result) {
    return collector.take(job, std::move(result));
  };
  if (!plan.simulates) return run_in_threads(collector.jobs(), workers, work, take);
  run_in_workers({
      .count = collector.jobs(),
      .workers = workers,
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
  });
}

}  // namespace i2e
