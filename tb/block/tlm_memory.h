#pragma once

#include <memory>
#include <string>

#include "block/bus_facts.h"
#include "i2e/platform/memory_system.h"

namespace i2e {

class TlmBench;
using MakeTlmBlock = void(TlmBench& bench);

// A TLM-2.0 model that knows nothing of i2e, in memory's place. `file` names it in messages.
std::unique_ptr<MemorySystem> make_tlm_memory(RunContext& context, unsigned cores,
                                              MakeTlmBlock& make, const BusFacts& facts,
                                              const std::string& file);

}  // namespace i2e
