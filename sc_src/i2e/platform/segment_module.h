#pragma once

#include <memory>
#include <vector>

#include "i2e/machine/segment.h"
#include "i2e/platform/initiator_port.h"
#include "i2e/platform/target_port.h"

namespace i2e {

// One segment of HMB. Each request rests for as long as the scheduler says, then sinks by
// HMB-Reorder until it can flow, be bypassed, or meets a request that it may not pass. Nothing
// moves back up of its own accord, so Reorder cannot undo itself for ever.
class SegmentModule final : public Block, TargetPort::Server, InitiatorPort::Client {
 public:
  SegmentModule(const sc_core::sc_module_name& name, RunContext& context, unsigned index,
                std::unique_ptr<SegmentLogic> segment);

  TargetPort upstream;
  InitiatorPort downstream;

  std::string waiting_for() const override;
  bool idle() const override { return plans_.empty() && downstream.ready(); }

 private:
  struct Plan {
    Ticks due;
    Kind kind;
    bool bypass;
  };

  void restart() override;
  void step() override;
  bool take(const Request& request, unsigned port) override;
  void on_response(const Response& response, unsigned port) override;

  // True if the request has left the segment.
  bool sink(unsigned position);

  std::unique_ptr<SegmentLogic> segment_;
  std::vector<Plan> plans_;  // one for each request, in the segment's order
  bool stalled_ = false;     // the last step ended for want of room in the parent
};

}  // namespace i2e
