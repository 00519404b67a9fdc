#pragma once

#include <bit>
#include <utility>
#include <vector>

#include "i2e/check/lockstep/history.h"

namespace i2e::lockstep {

// Chains the versions of a history by the hash of their value, so that a load without a tag need
// not scan what many other cores wrote. It catches up only when asked.
class ValueIndex {
 public:
  void clear() { heads_.clear(); }

  // Visits, newest first and from `first` on, the versions that may hold `value`, for as long as
  // `visit` returns true.
  template <class Visitor>
  void walk(const History& history, Version first, Word value, Visitor visit) {
    catch_up(history);
    Link link = history.latest().value == value ? next_ : heads_[bucket(value)];
    while (link > first && visit(link - 1)) link = links_[slot(link - 1)];
  }

 private:
  using Link = Version;  // 1 + a version, or 0 for none

  std::size_t slot(std::uint64_t n) const { return n & (heads_.size() - 1); }
  std::size_t bucket(Word value) const {
    return (value * 0x9e3779b97f4a7c15) >> (64 - std::countr_zero(heads_.size()));
  }

  void catch_up(const History& history) {
    if (heads_.size() < history.kept()) restart(history.kept());
    for (next_ = std::max(next_, history.oldest()); next_ <= history.newest(); ++next_) {
      links_[slot(next_)] = std::exchange(heads_[bucket(history[next_].value)], next_ + 1);
    }
  }

  [[gnu::noinline]] void restart(Version kept) {
    heads_.assign(std::bit_ceil(std::max<Version>(kept, 2)), 0);
    links_.resize(heads_.size());
    next_ = 0;
  }

  std::vector<Link> heads_;
  std::vector<Link> links_;
  Version next_ = 0;
};

}  // namespace i2e::lockstep
