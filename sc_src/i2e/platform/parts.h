#pragma once

#include <map>
#include <memory>
#include <optional>

#include "i2e/base/finding.h"
#include "i2e/machine/ordering_logic.h"
#include "i2e/machine/segment.h"
#include "i2e/machine/store_buffer.h"
#include "i2e/platform/memory_system.h"
#include "i2e/platform/sockets/stage.h"

namespace i2e {

class Platform;
class ProcessorModule;

// What a Platform is built from. As it stands it gives the paper's blocks; override a method to put
// RTL, or a module of your own, in a block's place.
class Parts {
 public:
  virtual ~Parts() = default;

  virtual std::unique_ptr<OrderingLogic> load_queue(RunContext& context, CoreId core);
  virtual std::unique_ptr<StoreBufferLogic> store_buffer(RunContext& context, CoreId core);
  virtual std::unique_ptr<SegmentLogic> segment(RunContext& context, unsigned index);
  // The modules, which are built around those three unless overridden.
  virtual std::unique_ptr<ProcessorModule> processor(RunContext& context, CoreId core);
  virtual std::unique_ptr<Stage> store_buffer_stage(RunContext& context, CoreId core);
  virtual std::unique_ptr<Stage> segment_stage(RunContext& context, unsigned index);
  virtual std::unique_ptr<MemorySystem> memory(RunContext& context, unsigned cores);

  // Joins two sockets. Override it to put a checker or a bridge between them.
  virtual void connect(InitiatorSocket& initiator, TargetSocket& target) { initiator.bind(target); }

  // Throws InputError for a run that needs more than a part was built with.
  virtual void require_room(const Program& /*program*/, const Sizes& /*sizes*/) const {}
  // For parts with registers that no reset reaches: the next runs start with values from the seed,
  // or without one as the last run has left them.
  virtual void power_on(std::optional<std::uint64_t> /*seed*/) {}
  // Called before each run, after the blocks were reset.
  virtual void start_run() {}
  // What a part has found wrong with itself in this run, such as a failed assertion.
  virtual std::optional<Finding> fault() { return std::nullopt; }
  // Adds the parts' own coverage since the last call.
  virtual void take_bins(std::map<std::string, std::uint64_t>& /*bins*/) {}

  // For parts that record a waveform. The first adds the platform's monitor events to it, before
  // the first run. The second ends it, before the platform is destroyed, and may throw InputError.
  virtual void show_events_of(Platform& /*platform*/) {}
  virtual void close_wave() {}
};

}  // namespace i2e
