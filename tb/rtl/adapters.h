#pragma once

// Each adapter puts a block's pins behind the sockets of the module that it replaces. It knows the
// block by those pins alone, and throws InputError if they do not fit.

#include <memory>
#include <string>

#include "i2e/platform/parts.h"
#include "rtl/rtl_simulator.h"

namespace i2e {

std::unique_ptr<ProcessorModule> make_rtl_core(RunContext& context, RtlSimulator& simulator,
                                               const RtlSource& load_queue, CoreId core);
std::unique_ptr<Stage> make_rtl_store_buffer(RunContext& context, RtlSimulator& simulator,
                                             const RtlSource& source, CoreId core);
std::unique_ptr<Stage> make_rtl_hmb_segment(RunContext& context, RtlSimulator& simulator,
                                            const RtlSource& source, unsigned index);
// A program runs on the first of `sizes` that has a port for each of its threads.
std::unique_ptr<MemorySystem> make_rtl_memory(RunContext& context, RtlSimulator& simulator,
                                              const std::string& name,
                                              const std::vector<RtlSource>& sizes, unsigned cores);

}  // namespace i2e
