#include "i2e/platform/segment_module.h"

#include <fmt/core.h>

#include <utility>

namespace i2e {

SegmentModule::SegmentModule(const sc_core::sc_module_name& name, RunContext& context,
                             unsigned index, std::unique_ptr<SegmentLogic> segment)
    : Block(name, context, segment_phase(index)),
      upstream("upstream", *this, *this),
      downstream("downstream", *this, *this),
      segment_(std::move(segment)) {}

void SegmentModule::restart() {
  upstream.reset();
  downstream.reset();
  segment_->reset(context().sizes.segment);
  plans_.clear();
  stalled_ = false;
}

void SegmentModule::step() {
  const Ticks present = now();
  for (unsigned position = 0; position < plans_.size() && downstream.ready();) {
    if (plans_[position].due > present || !sink(position)) {
      ++position;
    } else {
      // What left may have blocked a request that sank earlier.
      position = 0;
    }
  }
  stalled_ = !downstream.ready();
  upstream.resume();
  Ticks next = kNever;
  for (const Plan& plan : plans_) {
    if (plan.due > present) next = std::min(next, plan.due);
  }
  wake_at(next);
}

bool SegmentModule::sink(unsigned position) {
  for (; position > 0; --position) {
    if (plans_[position].bypass && segment_->can_bypass(position)) {
      coverage().hit(Rule::hmb_bypass);
      plans_.erase(plans_.begin() + position);
      upstream.respond(segment_->bypass(position));
      return true;
    }
    // A store that passes a Commit may block it, so a stream of them could starve it.
    const Plan& below = plans_[position - 1];
    if (plans_[position].kind == Kind::store && below.kind == Kind::commit && below.due <= now())
      return false;
    if (!segment_->can_reorder(position)) return false;
    coverage().hit(Rule::hmb_reorder);
    segment_->reorder(position);
    std::swap(plans_[position], plans_[position - 1]);
  }
  coverage().hit(Rule::hmb_flow);
  plans_.erase(plans_.begin());
  downstream.send(segment_->flow());
  return true;
}

bool SegmentModule::take(const Request& request, unsigned /*port*/) {
  if (!segment_->push(request)) {
    coverage().hit(Point::segment_full);
    return false;
  }
  const bool bypass = request.kind == Kind::load && scheduler().choose(Choice::bypass);
  const Rule rule = bypass ? Rule::hmb_bypass : Rule::hmb_flow;
  const Ticks wait = scheduler().delay({rule, request.core, request.address});
  plans_.push_back({now() + wait, request.kind, bypass});
  // The paper's stores get no response, so this hop's transaction ends here.
  if (request.kind == Kind::store) upstream.respond(response_to(request));
  // Sinking at once saves a trip through the kernel, but must not starve what has been waiting.
  const bool may_hurry = wait == 0 && downstream.ready() && !stalled_;
  if (!may_hurry || !sink(plans_.size() - 1)) wake_at(now() + wait);
  return true;
}

void SegmentModule::on_response(const Response& response, unsigned /*port*/) {
  if (response.kind != Kind::store) upstream.respond(response);
}

std::string SegmentModule::waiting_for() const {
  if (idle()) return "";
  return fmt::format("holds {} requests{}", plans_.size(),
                     downstream.ready() ? "" : " and waits for room in its parent");
}

}  // namespace i2e
