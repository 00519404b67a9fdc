#pragma once

#include <map>
#include <string>
#include <vector>

#include "i2e/stress/script.h"

namespace i2e::stress {

// Turns the coverage bins that are still open into goals for the generator.
class Steering {
 public:
  Steering() = default;
  explicit Steering(const std::map<std::string, std::uint64_t>& bins);

  // Half of the programs aim at no bin, so that one that cannot close does not take over.
  Goal draw(Random& random) const;

 private:
  std::vector<std::vector<Goal>> goals_;  // by the kind of bin
};

}  // namespace i2e::stress
