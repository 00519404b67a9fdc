#pragma once

#include "block/bus_rig.h"

namespace i2e {

// Finds out with a few accesses what a block on a bus has. It starts from what the user has said in
// `facts`. Returns lines for the user, and throws InputError for a block that does not answer.
std::string probe_bus(const RtlModel& rtl, BusRig& rig, BusFacts& facts);

}  // namespace i2e
