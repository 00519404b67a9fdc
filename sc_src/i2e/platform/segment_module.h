#pragma once

#include <memory>
#include <vector>

#include "i2e/machine/segment.h"
#include "i2e/platform/sockets/stage.h"

namespace i2e {

// What the scheduler has chosen for a request in a segment.
struct SegmentPlan {
  static SegmentPlan draw(const Request& request, Scheduler& scheduler, Ticks now) {
    const bool bypass = request.kind == Kind::load && scheduler.choose(Choice::bypass);
    const Rule rule = bypass ? Rule::hmb_bypass : Rule::hmb_flow;
    return {now + scheduler.delay({rule, request.core, request.address}), request.kind, bypass};
  }
  // The end of the next rest after `now`.
  static Ticks next_due(const std::vector<SegmentPlan>& plans, Ticks now) {
    Ticks next = kNever;
    for (const SegmentPlan& plan : plans) {
      if (plan.due > now) next = std::min(next, plan.due);
    }
    return next;
  }

  // A store that passes a Commit may block it, so a stream of them could starve it.
  bool would_starve(const SegmentPlan& below, Ticks now) const {
    return kind == Kind::store && below.kind == Kind::commit && below.due <= now;
  }

  Ticks due;
  Kind kind;
  bool bypass;
};

// One segment of HMB. Each request rests for as long as the scheduler says, then sinks by
// HMB-Reorder until it can flow, be bypassed, or meets a request that it may not pass. Nothing
// moves back up of its own accord, so Reorder cannot undo itself for ever.
class SegmentModule final : public Stage {
 public:
  SegmentModule(const sc_core::sc_module_name& name, RunContext& context, unsigned index,
                std::unique_ptr<SegmentLogic> segment);

  std::string waiting_for() const override;
  bool idle() const override { return plans_.empty() && downstream.ready(); }

 private:
  void restart() override;
  void step() override;
  bool take(const Request& request, unsigned port) override;
  void on_response(const Response& response, unsigned port) override;

  // True if the request has left the segment.
  bool sink(unsigned position);

  std::unique_ptr<SegmentLogic> segment_;
  std::vector<SegmentPlan> plans_;  // one for each request, in the segment's order
  bool stalled_ = false;            // the last step ended for want of room in the parent
};

}  // namespace i2e
