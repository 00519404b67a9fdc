#include <fmt/format.h>

#include "i2e/platform/segment_module.h"
#include "rtl/adapters.h"
#include "rtl/pins.h"

namespace i2e {
namespace {

// Makes the free choices of a segment as SegmentModule does, a move in a cycle.
class RtlHmbSegment final : public Stage, Clocked {
 public:
  RtlHmbSegment(const sc_core::sc_module_name& name, RunContext& context, RtlSimulator& simulator,
                const RtlSource& source, unsigned index)
      : Stage(name, context, segment_phase(index)),
        rtl_(simulator.make(source, basename())),
        clock_(simulator.clock(context)),
        number_(clock_.attach(*this)),
        pairs_(simulator.pairs("hmb-segment", {{"flow", "reorder", "bypass"}, {"push"}})) {}

  bool idle() const override { return plans_.empty() && !request_ && downstream.ready(); }

  std::string waiting_for() const override {
    if (idle()) return "";
    return fmt::format("holds {} requests{}", plans_.size() + request_.has_value(),
                       downstream.ready() ? "" : " and waits for room in its parent");
  }

 private:
  enum Move : std::uint8_t { kFlow, kReorder, kBypass, kNone };

  void restart() override {
    clock_.reset();
    upstream.reset();
    downstream.reset();
    plans_.clear();
    request_.reset();
    stuck_ = 0;
    stalls_.start_run(scheduler().random());
    rtl_.reset(context().sizes.segment);
  }

  void step() override {
    upstream.resume();
    clock_.run(number_);
  }

  bool take(const Request& request, unsigned /*port*/) override {
    if (request_) return false;
    request_ = request;
    if (!push_ready_.is_high()) coverage().hit(Point::segment_full);
    if (request.kind == Kind::store) upstream.respond(response_to(request));
    clock_.run(number_);
    return true;
  }

  void on_response(const Response& response, unsigned /*port*/) override {
    if (response.kind != Kind::store) upstream.respond(response);
  }

  // The lowest request whose rest is over goes on sinking. One that has met its obstacle stays put
  // until something leaves, or two of them would change places for ever.
  Move choose_move(Ticks now) {
    if (!downstream.ready()) return kNone;
    for (position_ = 0; position_ < plans_.size(); ++position_) {
      const SegmentPlan& plan = plans_[position_];
      if (plan.due > now || has(stuck_, position_)) continue;
      if (position_ == 0) return kFlow;
      if (plan.bypass && has(bypassable_.get(), position_)) return kBypass;
      if (!plan.would_starve(plans_[position_ - 1], now) && has(reorderable_.get(), position_))
        return kReorder;
      stuck_ |= bit(position_);
    }
    return kNone;
  }

  void drive() override {
    const Mask stalled = stalls_.draw(scheduler().random());
    move_ = has(stalled, 0) ? kNone : choose_move(now());
    pushes_ = request_ && push_ready_.is_high() && !has(stalled, 1);
    if (move_ == kNone && !pushes_) return;
    moves_[move_].set(1);
    if (move_ != kNone) position_pin_.set(position_);
    if (pushes_) put(push_req_.words(), *request_);
    push_valid_.set(pushes_);
    rtl_.settle();
  }

  void act() override {
    pairs_.count((1U << move_ & 7) | (pushes_ ? 8 : 0));
    if (move_ == kReorder) {
      coverage().hit(Rule::hmb_reorder);
      std::swap(plans_[position_], plans_[position_ - 1]);
      if (has(stuck_, position_ - 1)) stuck_ ^= Mask{3} << (position_ - 1);
    } else if (move_ != kNone) {
      coverage().hit(move_ == kFlow ? Rule::hmb_flow : Rule::hmb_bypass);
      plans_.erase(plans_.begin() + position_);
      stuck_ = 0;
      if (move_ == kFlow) downstream.send(sample_request(bottom_req_.words()));
      if (move_ == kBypass) upstream.respond(sample_response(bypass_rsp_.words()));
    }
    if (!pushes_) return;
    plans_.push_back(SegmentPlan::draw(*request_, scheduler(), now()));
    coverage().hit(Point::segment_holds_one, plans_.size());
    request_.reset();
    if (upstream.has_refused()) upstream.resume();
  }

  bool rise() override {
    if (move_ != kNone || pushes_) rtl_.rise();
    moves_[move_].set(0);
    push_valid_.set(0);
    const Ticks next_cycle = now() + kTicksPerCycle;
    if ((request_ && push_ready_.is_high()) || choose_move(next_cycle) != kNone) return true;
    wake_at(SegmentPlan::next_due(plans_, next_cycle));
    return false;
  }

  RtlModel rtl_;
  Signal push_valid_ = rtl_.input("push_valid_i");
  Signal push_ready_ = rtl_.output("push_ready_o");
  Signal push_req_ = rtl_.input("push_req_i", kMessageBits);
  Signal bottom_req_ = rtl_.output("bottom_req_o", kMessageBits);
  Signal bypass_rsp_ = rtl_.output("bypass_rsp_o", kMessageBits);
  Signal reorderable_ = rtl_.output("reorderable_o", RtlModel::kAnyWidth);
  Signal bypassable_ = rtl_.output("bypassable_o", RtlModel::kAnyWidth);
  Signal position_pin_ = rtl_.input("position_i", RtlModel::kAnyWidth);
  std::array<Signal, kNone + 1> moves_ = {rtl_.input("flow_i"), rtl_.input("reorder_i"),
                                          rtl_.input("bypass_i")};

  Clock& clock_;
  unsigned number_;
  PairBins& pairs_;
  Stalls stalls_;
  std::optional<Request> request_;
  std::vector<SegmentPlan> plans_;  // one for each request, in the segment's order
  Mask stuck_ = 0;                  // by position

  // Of this cycle.
  Move move_ = kNone;
  unsigned position_ = 0;
  bool pushes_ = false;
};

}  // namespace

std::unique_ptr<Stage> make_rtl_hmb_segment(RunContext& context, RtlSimulator& simulator,
                                            const RtlSource& source, unsigned index) {
  return std::make_unique<RtlHmbSegment>(fmt::format("segment{}", index).c_str(), context,
                                         simulator, source, index);
}

}  // namespace i2e
