#pragma once

#include <memory>

#include "block/bus_rig.h"
#include "i2e/platform/memory_system.h"
#include "rtl/rtl_simulator.h"

namespace i2e {

// A Verilated block with ports of a bus, in memory's place. With n ports, core c uses port c % n.
std::unique_ptr<MemorySystem> make_rtl_bus_memory(RunContext& context, RtlSimulator& simulator,
                                                  const RtlSource& source, unsigned cores,
                                                  const BusFacts& facts);

}  // namespace i2e
