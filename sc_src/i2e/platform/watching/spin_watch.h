#pragma once

#include <optional>
#include <vector>

#include "i2e/base/finding.h"
#include "i2e/machine/message.h"
#include "i2e/platform/watching/doublewords.h"

namespace i2e {

// Finds a core that spins because a store never shows. Without performs no value of such a run is
// wrong, since the store could always be yet to come, and the run would only reach its limit.
class SpinWatch {
 public:
  // Both must outlive the run.
  void start_run(const Program& program, const Doublewords& words);
  // Requests are numbered from 1 as they go to memory. `latest` is the last number so far.
  void sent(const Request& request);
  std::optional<Finding> answered(const Request& request, std::uint64_t number,
                                  const Response& response, std::uint64_t latest);

 private:
  struct Cell {
    Request store;             // the last
    bool is_standing = false;  // nothing else can have replaced its value
    std::uint64_t answered_after = 0;
    unsigned stores_under_way = 0;
    unsigned amos_under_way = 0;
    unsigned misses = 0;
  };

  const Program* program_ = nullptr;
  const Doublewords* words_ = nullptr;
  std::vector<Cell> cells_;  // by doubleword
};

}  // namespace i2e
