#pragma once

#include <map>
#include <vector>

#include "i2e/scoreboard/reported.h"

namespace i2e::library {

// Puts each core's instructions back into program order. A core need not count from 0, so a number
// that never comes holds the others up only for a while.
class Sequencer {
 public:
  // That while is `patience` instructions of any core, for which the checker must not move on.
  explicit Sequencer(std::uint64_t patience) : patience_(patience) {}

  // Calls `take` with each instruction whose turn has come. False if this one's has passed.
  template <class Take>
  bool add(const Reported& reported, Take take) {
    const i2e_instruction& instruction = reported.instruction;
    if (instruction.core >= cores_.size()) cores_.resize(instruction.core + 1);
    Core& core = cores_[instruction.core];
    // CVA6 leaves its count at 0.
    const bool is_stuck = instruction.order == 0 && core.next == 1;
    if (core.waiting.empty() && (instruction.order == core.next || is_stuck)) {
      core.next = instruction.order + 1;
      take(reported);
    } else if (instruction.order >= core.next &&
               core.waiting.try_emplace(instruction.order, reported, now_).second) {
      release(core, patience_, take);
    } else {
      return false;
    }
    if (++now_ % (1 + patience_ / 4) == 0) {
      for (Core& other : cores_) release(other, patience_, take);
    }
    return true;
  }

  template <class Take>
  void release_all(Take take) {
    for (Core& core : cores_) release(core, 0, take);
  }

 private:
  static constexpr std::size_t kMostOutOfTurn = 256;
  struct Core {
    std::uint64_t next = 0;
    std::map<std::uint64_t, std::pair<Reported, std::uint64_t>> waiting;  // and since when
  };

  template <class Take>
  void release(Core& core, std::uint64_t patience, Take take) {
    while (!core.waiting.empty()) {
      auto& [order, entry] = *core.waiting.begin();
      if (order != core.next && core.waiting.size() <= kMostOutOfTurn &&
          now_ - entry.second < patience)
        return;
      entry.first.follows_gap = order != core.next && core.next != 0;
      core.next = order + 1;
      take(entry.first);
      core.waiting.erase(core.waiting.begin());
    }
  }

  std::uint64_t patience_;
  std::uint64_t now_ = 0;
  std::vector<Core> cores_;
};

}  // namespace i2e::library
