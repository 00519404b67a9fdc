#include <Vi2e_hmb_segment.h>

#include "rtl/adapters.h"
#include "rtl/pins.h"
#include "rtl/rtl_simulator.h"

namespace i2e {
namespace {

class RtlHmbSegment final : public SegmentLogic {
 public:
  RtlHmbSegment(RtlSimulator& simulator, const std::string& name) : rtl_(simulator, name) {}

  void reset(unsigned capacity) override {
    require_depth("segment", capacity, I2E_RTL_SEGMENT_DEPTH, "I2E_RTL_SEGMENT_DEPTH");
    rtl_->capacity_i = capacity;
    rtl_.reset();
  }

  bool push(const Request& request) override {
    if (rtl_->push_ready_o == 0) return false;
    drive(rtl_->push_req_i, request);
    rtl_.pulse(rtl_->push_valid_i);
    return true;
  }

  bool can_reorder(unsigned position) const override { return has(rtl_->reorderable_o, position); }

  void reorder(unsigned position) override {
    rtl_->position_i = position;
    rtl_.pulse(rtl_->reorder_i);
  }

  bool can_bypass(unsigned position) const override { return has(rtl_->bypassable_o, position); }

  Response bypass(unsigned position) override {
    rtl_->position_i = position;
    rtl_->bypass_i = 1;
    rtl_.settle();
    const Response response = sample_response(rtl_->bypass_rsp_o);
    rtl_.edge();
    rtl_->bypass_i = 0;
    return response;
  }

  Request flow() override {
    const Request bottom = sample_request(rtl_->bottom_req_o);
    rtl_.pulse(rtl_->flow_i);
    return bottom;
  }

 private:
  Clocked<Vi2e_hmb_segment> rtl_;
};

}  // namespace

std::unique_ptr<SegmentLogic> make_rtl_hmb_segment(RtlSimulator& simulator,
                                                   const std::string& name) {
  return std::make_unique<RtlHmbSegment>(simulator, name);
}

}  // namespace i2e
