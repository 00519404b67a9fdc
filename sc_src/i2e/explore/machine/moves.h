#pragma once

#include <vector>

#include "i2e/explore/machine/predictions.h"
#include "i2e/explore/machine/state.h"

namespace i2e::explore {

// Lists the moves that a search tries from a state. Unless `plain`, it leaves out those that the
// reductions of docs/exploring.md make needless.
class MoveLister {
 public:
  MoveLister(MachineRules& rules, const Predictions& predictions, bool plain);

  void list(MachineState& state, std::vector<Move>& moves);
  // The youngest entry, if its result is still to be predicted.
  Slot awaiting_guess(const Rob& rob) const;
  // Whether the core shares its segment with nothing.
  bool has_private_port(CoreId core) const { return has(private_ports_, core); }

 private:
  void list_plain(MachineState& state, std::vector<Move>& moves);
  void list_fetches(const Rob& rob, std::vector<Move>& moves) const;
  bool list_guesses(MachineState& state, std::vector<Move>& moves);
  void list_visible(MachineState& state, CoreId core, std::vector<Move>& moves);
  Mask worth_issuing(MachineState& state, CoreId core);

  MachineRules& rules_;
  const Predictions& predictions_;
  bool plain_;
  bool on_hmb_;
  Mask private_ports_ = 0;
};

}  // namespace i2e::explore
