#pragma once

#include <optional>
#include <utility>

#include "i2e/base/finding.h"
#include "i2e/machine/coverage.h"
#include "i2e/machine/machine_name.h"
#include "i2e/machine/sizes.h"
#include "i2e/machine/topology.h"
#include "i2e/machine/value_profile.h"
#include "i2e/platform/scheduling/alarms.h"
#include "i2e/platform/scheduling/event_order.h"
#include "i2e/platform/scheduling/scheduler.h"

namespace i2e {

// What the blocks of one platform share. No traffic passes through it.
struct RunContext {
  Machine machine = Machine::ccm_vp;
  Scheduler* scheduler = nullptr;
  const Program* program = nullptr;
  ValueProfile profile;
  Sizes sizes;
  Topology topology;
  Coverage coverage;
  EventOrder events;
  std::uint64_t steps = 0;  // of all blocks
  std::optional<Finding> fault;
  bool takes_bytes = false;   // its memory does
  bool free_running = false;  // some clock never stops, so the kernel never runs out of events
  Ticks start = 0;            // of the run
  Ticks refused_at = 0;       // since then, of the event that the scoreboard refused
  bool halted = false;        // the run has failed, and blocks must stop
  Alarms alarms;

  // For what a block finds wrong with its neighbour.
  void fail(Finding finding) {
    if (!std::exchange(halted, true)) fault = std::move(finding);
  }
};

}  // namespace i2e
