#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "i2e/explore/model/normaliser.h"
#include "i2e/explore/model/persistent_set.h"

namespace i2e::model {

// A fired step, with the entry that it took, so that it can be found again in a state whose ib
// holds more.
struct Choice {
  Step step;
  Entry entry = {};
  unsigned older = 0;  // entries of its buffer and cell
};

inline unsigned count_older(std::span<const Entry> entries, std::uint32_t index) {
  const Entry& entry = entries[index];
  return std::ranges::count_if(entries.first(index), [&](const Entry& other) {
    return other.core == entry.core && other.buffer == entry.buffer && other.cell == entry.cell;
  });
}

// How often each core of a run has gone round a loop.
class Turns {
 public:
  // A loop that counts for itself is likely to end, so its turns weigh little.
  void add(CoreId core, bool is_counted) {
    std::uint8_t& weight = weights_[core % weights_.size()];
    weight = std::min(weight + (is_counted ? 1 : kOpenTurn), kMany);
  }
  bool are_many() const { return std::ranges::max(weights_) == kMany; }

 private:
  static constexpr int kMany = 255;
  static constexpr int kOpenTurn = 64;

  std::array<std::uint8_t, 16> weights_ = {};
};

// The states of a test and the moves between them. In the plain graph a move is one rule. In the
// reduced graph it is a rule, then the local steps of every core, and then Normaliser.
class Graph {
 public:
  Graph(const LitmusTest& test, Model model, bool plain);
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;

  const Interpreter& interpreter() const { return interpreter_; }
  bool has_loops() const { return foresight_.has_loops(); }
  // A cycle of chosen moves can put off another core for ever. That loses no final state, but it
  // may hide an access that must be refused.
  bool cycles_may_hide_errors() const { return has_loops() && foresight_.may_stray(); }

  State start();
  // Replaces the contents of `moves`. Returns how many at the front are enough to take.
  std::size_t list_moves(const State& state, std::vector<Step>& moves);
  // Returns `turns` with those of this move added.
  Turns take(State& state, Step move, const Turns& turns = {});

  // From now on, appends each rule that is fired to `log`.
  void record(std::vector<Choice>& log) { log_ = &log; }

 private:
  void settle(State& state);
  // Returns whether the step jumped back.
  bool fire(State& state, Step step);

  bool plain_;
  Foresight foresight_;
  Interpreter interpreter_;
  Normaliser normaliser_;
  PersistentSet persistent_set_;
  std::vector<Step> local_steps_;
  Turns turns_;
  std::vector<Choice>* log_ = nullptr;
};

}  // namespace i2e::model
