#include <Vi2e_hmb_segment.h>

#include "i2e/machine/segment.h"
#include "rtl/pins.h"
#include "rtl/twin_bench.h"

namespace i2e::testing {
namespace {

class SegmentBench : public TwinBench<Vi2e_hmb_segment> {
 public:
  using TwinBench::TwinBench;

  void restart() {
    rtl_->capacity_i = random_.between(1, I2E_RTL_SEGMENT_DEPTH);
    rtl_.reset();
    twin_.reset(rtl_->capacity_i);
    push_percent_ = random_.between(20, 90);
  }

  void cycle() {
    const unsigned size = twin_.requests().size();
    Mask reorderable = 0;
    Mask bypassable = 0;
    for (unsigned position = 1; position < size; ++position) {
      if (twin_.can_reorder(position)) reorderable |= bit(position);
      if (twin_.can_bypass(position)) bypassable |= bit(position);
    }

    const unsigned move = random_.below(4);
    const Request request = at_any_bytes(any_request());
    const Slot position = size == 0 ? 0 : random_.below(size);
    rtl_->flow_i = move == 0 && size != 0;
    rtl_->reorder_i = move != 0 && has(reorderable, position);
    rtl_->bypass_i = move != 0 && has(bypassable, position);
    rtl_->position_i = position;
    rtl_->push_valid_i = random_.percent(push_percent_);
    put(rtl_->push_req_i.data(), request);
    rtl_.settle();

    expect(rtl_->reorderable_o == reorderable, "reorderable_o");
    expect(rtl_->bypassable_o == bypassable, "bypassable_o");
    expect(rtl_->bottom_valid_o == (size != 0), "bottom_valid_o");
    if (rtl_->push_valid_i) expect(rtl_->push_ready_o == twin_.push(request), "push_ready_o");
    if (rtl_->flow_i)
      expect(sample_request(rtl_->bottom_req_o.data()) == twin_.flow(), "bottom_req_o");
    if (rtl_->reorder_i) twin_.reorder(position);
    if (rtl_->bypass_i) {
      expect(sample_response(rtl_->bypass_rsp_o.data()) == twin_.bypass(position), "bypass_rsp_o");
    }
    if (rtl_->push_valid_i && rtl_->push_ready_o && rtl_->bypass_i) ++crowded_cycles_;
    rtl_.edge();
  }

 private:
  Request any_request() {
    return {.kind = random_.pick({Kind::load, Kind::load, Kind::store, Kind::store, Kind::commit,
                                  Kind::amo, Kind::lr, Kind::sc}),
            .op = random_.pick({Op::swap, Op::add}),
            .slot = any_of(~Mask{0}),
            .core = random_.pick<CoreId>({0, 1, 63}),
            .data = random_.next(),
            .compare = random_.next(),
            .tag = random_.next()};
  }

  Segment twin_;
  unsigned push_percent_ = 0;
};

TEST(RtlSegmentTest, TakesOnlyLegalSteps) { expect_only_legal_steps<SegmentBench>(); }

TEST(RtlSegmentTest, TheBenchNoticesEveryBug) {
  expect_every_bug_noticed<SegmentBench>("hmb-segment");
}

}  // namespace
}  // namespace i2e::testing
