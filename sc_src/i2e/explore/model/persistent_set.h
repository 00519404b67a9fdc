#pragma once

#include <array>
#include <vector>

#include "i2e/explore/model/foresight.h"
#include "i2e/model/interpreter.h"

namespace i2e::model {

// Whether an instruction, once enabled, can run before everything else at no loss. Nm, Commit and
// a store into sb commute with all other steps. An early Reconcile only leaves more in the ib and a
// lower rts.
constexpr bool is_local(Kind kind, Model model) {
  return !is_access(kind) || (kind == Kind::store && model != Model::sc);
}

// Partial-order reduction. An actor is a core's instruction stream, or the stores that wait for one
// cell (under TSO, in one buffer). It needs each actor whose steps could enable its next step, or
// could have to come before it. Take a set of actors that is closed under that: a run to a final
// state has a step of the set, and the first can be moved to the front with the same outcome. So
// the set's steps are enough, with or without loops.
class PersistentSet {
 public:
  PersistentSet(Interpreter& interpreter, const Foresight& foresight)
      : interpreter_(interpreter), layout_(interpreter.layout()), foresight_(foresight) {}

  // Moves the steps of the smallest such set to the front, and returns how many they are. A Copy
  // counts as a load by its target.
  std::size_t select(const State& state, std::vector<Step>& steps);

 private:
  // Actors 64 apart share a bit and are taken together, which only makes a set larger.
  using Actors = std::uint64_t;

  Actors drain_of(const Entry& store) const;
  Actors actor_of(const State& state, Step step) const;
  Actors closure(Actors actors) const;

  Actors needs_of_instruction(const State& state, CoreId core) const;
  Actors needs_of_read(const State& state, CoreId core, Cell cell) const;
  Actors needs_of_write(const State& state, CoreId core, Cell cell) const;
  // The drain of one buffered store that an instruction waits for; kNoCell stands for any cell.
  Actors awaited_drain(const State& state, CoreId core, Cell cell) const;

  Interpreter& interpreter_;
  const Layout& layout_;
  const Foresight& foresight_;
  std::array<Actors, 64> needs_ = {};
  std::array<unsigned, 64> step_counts_ = {};
};

}  // namespace i2e::model
