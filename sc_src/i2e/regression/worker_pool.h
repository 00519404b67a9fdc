#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "i2e/base/process.h"

namespace i2e {

// Jobs run in forked processes: SystemC elaborates once in a process and is not thread-safe, and a
// job that crashes must not take the others with it.
struct Jobs {
  std::uint64_t count = 0;
  unsigned workers = 1;
  bool fresh_workers = false;  // each job needs an elaboration of its own
  std::uint64_t together = 1;  // so many jobs in a row go to the same worker

  // Runs in a worker, which keeps what it builds for its later jobs.
  std::function<std::string(std::uint64_t job)> work;
  // Runs in the caller, for a job whose worker died or threw. Its result stands in for work's.
  std::function<std::string(std::uint64_t job, const std::string& how)> crashed;
  // Runs in the caller, as each job finishes. Returns false to drop the remaining ones.
  std::function<bool(std::uint64_t job, const std::string& result)> done;
  // Optional: runs in the caller several times a second, and returns the same.
  std::function<bool()> tick;
};

void run_in_workers(const Jobs& jobs);

// Runs `work` in a process of its own. Returns how it went wrong, or "".
std::string run_in_child(const std::function<void()>& work);

}  // namespace i2e
