#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "i2e/regression/result_log.h"

namespace i2e {

// One run, put together from the logs of its shards.
class StoredRun {
 public:
  // A shard whose log is absent or lacks results.
  struct Gap {
    Shard shard;
    std::uint64_t missing;  // cases
  };

  explicit StoredRun(RunHeader header) : header_(std::move(header)) {}
  void add(std::unique_ptr<ResultLog> log);

  const RunHeader& header() const { return header_; }
  // Visits each stored result once, in the order of the cases. `folder` is its result folder.
  void for_each(
      const std::function<void(const CaseResult&, const std::string& folder)>& visit) const;
  // Empty if the run is complete.
  std::vector<Gap> gaps() const;

 private:
  RunHeader header_;
  std::vector<std::unique_ptr<ResultLog>> logs_;
  std::map<std::uint64_t, const ResultLog*> holder_;  // of each case
};

// The runs in the result folders at or below `folders`, in an order that does not depend on how
// they were sharded. Each folder, log or line that cannot be used adds a message to `errors`.
std::vector<StoredRun> load_runs(const std::vector<std::string>& folders,
                                 std::vector<std::string>& errors);

// Where a stress failure is saved in a result folder.
std::string failure_folder(const std::string& folder, const CaseResult& result);

}  // namespace i2e
