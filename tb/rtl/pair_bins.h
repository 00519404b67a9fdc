#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace i2e {

// Coverage of the pairs of events that a block takes in one cycle.
class PairBins {
 public:
  using Group = std::vector<std::string>;

  // Events have their bits in the order of their first mention. Those of one group never coincide.
  explicit PairBins(const std::vector<Group>& groups);

  void count(unsigned events) { ++cycles_[events]; }
  // Adds a bin "PREFIX/A+B" for each pair, with its count since the last call.
  void take(const std::string& prefix, std::map<std::string, std::uint64_t>& bins);

 private:
  std::vector<std::string> names_;
  std::vector<unsigned> groups_;
  std::vector<std::uint64_t> cycles_;  // by their set of events
};

}  // namespace i2e
