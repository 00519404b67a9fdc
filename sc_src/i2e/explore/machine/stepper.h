#pragma once

#include "i2e/explore/machine/moves.h"

namespace i2e::explore {

// Fires the moves that `lister` lists, each with all that the reductions attach to it.
class Stepper {
 public:
  Stepper(MachineRules& rules, Predictions& predictions, const MoveLister& lister, bool plain)
      : rules_(rules),
        predictions_(predictions),
        lister_(lister),
        plain_(plain),
        on_hmb_(rules.machine() == Machine::hmb) {}

  MachineState start();
  // False if the move leads nowhere that others do not; `state` is then of no use.
  bool take(MachineState& state, const Move& move);

 private:
  bool fire(MachineState& state, const Move& move);
  bool fire_whole(MachineState& state, const Move& move);
  bool sink(MachineState& state, unsigned segment, unsigned position, Move::Type exit);
  bool settle(MachineState& state, CoreId core);
  bool retires_unseen(MachineState& state, CoreId core);

  MachineRules& rules_;
  Predictions& predictions_;
  const MoveLister& lister_;
  bool plain_;
  bool on_hmb_;
};

}  // namespace i2e::explore
