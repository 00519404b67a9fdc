#pragma once

#include <memory>

#include "block/address_map.h"
#include "i2e/platform/memory_system.h"
#include "rtl/rtl_simulator.h"

namespace i2e {

// A Verilated block with AXI4 ports, in memory's place. With n ports, core c uses port c % n.
std::unique_ptr<MemorySystem> make_axi_memory(RunContext& context, RtlSimulator& simulator,
                                              const RtlSource& source, unsigned cores,
                                              const AddressRanges& ranges, bool has_exclusives);

}  // namespace i2e
