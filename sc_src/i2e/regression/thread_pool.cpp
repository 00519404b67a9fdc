#include "i2e/regression/thread_pool.h"

#include <atomic>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

namespace i2e {

void run_in_threads(std::uint64_t count, unsigned workers,
                    const std::function<CaseResult(std::uint64_t job)>& work,
                    const std::function<bool(std::uint64_t job, CaseResult)>& done) {
  std::mutex mutex;
  std::atomic<std::uint64_t> next = 0;
  std::atomic<bool> stopped = false;
  std::exception_ptr error;
  const auto serve = [&] {
    std::unique_lock lock(mutex, std::defer_lock);
    try {
      for (std::uint64_t job = next++; job < count && !stopped; job = next++) {
        CaseResult result = work(job);
        lock.lock();
        if (!stopped && !done(job, std::move(result))) stopped = true;
        lock.unlock();
      }
    } catch (...) {
      if (!lock.owns_lock()) lock.lock();
      stopped = true;
      error = std::current_exception();
    }
  };
  {
    std::vector<std::jthread> helpers;
    try {
      while (helpers.size() + 1 < std::min<std::uint64_t>(workers, count))
        helpers.emplace_back(serve);
    } catch (const std::system_error&) {
      // Under a cap on memory or threads, fewer of them do the work.
    }
    serve();
  }
  if (error) std::rethrow_exception(error);
}

}  // namespace i2e
