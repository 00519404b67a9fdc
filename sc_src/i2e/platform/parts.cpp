#include "i2e/platform/parts.h"

#include <fmt/format.h>

#include "i2e/machine/load_queue.h"
#include "i2e/platform/ccm_module.h"
#include "i2e/platform/memory_module.h"
#include "i2e/platform/processor_module.h"
#include "i2e/platform/segment_module.h"
#include "i2e/platform/store_buffer_module.h"

namespace i2e {

std::unique_ptr<OrderingLogic> Parts::load_queue(RunContext& /*context*/, CoreId /*core*/) {
  return std::make_unique<LoadQueue>();
}

std::unique_ptr<StoreBufferLogic> Parts::store_buffer(RunContext& /*context*/, CoreId /*core*/) {
  return std::make_unique<StoreBuffer>();
}

std::unique_ptr<SegmentLogic> Parts::segment(RunContext& /*context*/, unsigned /*index*/) {
  return std::make_unique<Segment>();
}

std::unique_ptr<ProcessorModule> Parts::processor(RunContext& context, CoreId core) {
  return std::make_unique<ProcessorModule>(fmt::format("core{}", core).c_str(), context, core,
                                           load_queue(context, core));
}

std::unique_ptr<Stage> Parts::store_buffer_stage(RunContext& context, CoreId core) {
  return std::make_unique<StoreBufferModule>(fmt::format("store_buffer{}", core).c_str(), context,
                                             core, store_buffer(context, core));
}

std::unique_ptr<Stage> Parts::segment_stage(RunContext& context, unsigned index) {
  return std::make_unique<SegmentModule>(fmt::format("segment{}", index).c_str(), context, index,
                                         segment(context, index));
}

std::unique_ptr<MemorySystem> Parts::memory(RunContext& context, unsigned cores) {
  if (context.machine == Machine::hmb) return std::make_unique<MemoryModule>("memory", context);
  return std::make_unique<CcmModule>("ccm", context, cores);
}

}  // namespace i2e
