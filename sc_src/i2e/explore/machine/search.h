#pragma once

#include <optional>

#include "i2e/explore/exploration.h"
#include "i2e/machine/machine_name.h"
#include "i2e/machine/sizes.h"
#include "i2e/machine/topology.h"

namespace i2e {

struct MachineChoice {
  Machine machine = Machine::ccm_vp;
  std::optional<Topology> topology;  // of hmb; every tree over the test's cores if absent
  // 0 stands for the simulator's default, raised to what the test could fill without looping.
  Sizes sizes = {0, 0, 0, 0};
};

// As explore_model and model_witness, with the rules that the SystemC modules fire.
Exploration explore_machine(const LitmusTest& test, const MachineChoice& choice,
                            const SearchOptions& options = {});
std::optional<Witness> machine_witness(const LitmusTest& test, const MachineChoice& choice,
                                       const Outcome& shown, const SearchOptions& options = {});

}  // namespace i2e
