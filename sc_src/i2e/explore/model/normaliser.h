#pragma once

#include <span>
#include <vector>

#include "i2e/explore/model/foresight.h"
#include "i2e/model/state.h"

namespace i2e::model {

// Takes out of a state what no later step can tell, so that states with the same futures match.
// The result reaches the same outcomes, by runs of the same length.
class Normaliser {
 public:
  Normaliser(const Layout& layout, const Foresight& foresight)
      : layout_(layout), foresight_(foresight) {}

  void normalise(State& state);

 private:
  const Future& future(const State& state, CoreId core) const {
    return foresight_.future(core, layout_.processor(state, core).pc);
  }

  void reset_dead_registers(State& state, CoreId core) const;
  void trim_ibs(State& state);
  // Each moves what it keeps of one ib's entries for one cell to the front, and returns that part.
  std::span<Entry> trim(const State& state, std::span<Entry> stale);
  std::span<Entry> keep_within_reach(std::span<Entry> stale, unsigned loads);

  void reset_dead_stamps(State& state) const;
  void renumber_stamps(State& state);
  template <class Visit>
  void visit_stamps(State& state, Visit visit) const;

  struct Tick {
    bool is_lower = false;  // some timestamp other than a tsU has this value
    bool is_upper = false;
    Timestamp renumbered = 0;
  };

  const Layout& layout_;
  const Foresight& foresight_;
  std::vector<unsigned> loads_to_reach_;
  std::vector<Entry> untrimmed_;
  std::vector<Tick> ticks_;
};

}  // namespace i2e::model
