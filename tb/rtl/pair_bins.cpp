#include "rtl/pair_bins.h"

#include <fmt/format.h>

#include <algorithm>

namespace i2e {

PairBins::PairBins(const std::vector<Group>& groups) {
  for (const Group& group : groups) {
    unsigned& members = groups_.emplace_back();
    for (const std::string& name : group) {
      if (!std::ranges::contains(names_, name)) names_.push_back(name);
      members |= 1U << (std::ranges::find(names_, name) - names_.begin());
    }
  }
  cycles_.resize(std::size_t{1} << names_.size());
}

void PairBins::take(const std::string& prefix, std::map<std::string, std::uint64_t>& bins) {
  for (unsigned second = 0; second < names_.size(); ++second) {
    for (unsigned first = 0; first < second; ++first) {
      const unsigned pair = 1U << first | 1U << second;
      if (std::ranges::any_of(groups_, [pair](unsigned group) { return (group & pair) == pair; }))
        continue;
      std::uint64_t& count = bins[fmt::format("{}/{}+{}", prefix, names_[first], names_[second])];
      for (unsigned events = pair; events < cycles_.size(); events = (events + 1) | pair) {
        count += cycles_[events];
      }
    }
  }
  std::ranges::fill(cycles_, 0);
}

}  // namespace i2e
