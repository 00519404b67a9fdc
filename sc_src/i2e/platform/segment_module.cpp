#include "i2e/platform/segment_module.h"

#include <fmt/format.h>

#include <utility>

namespace i2e {

SegmentModule::SegmentModule(const sc_core::sc_module_name& name, RunContext& context,
                             unsigned index, std::unique_ptr<SegmentLogic> segment)
    : Stage(name, context, segment_phase(index)), segment_(std::move(segment)) {}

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
  wake_at(SegmentPlan::next_due(plans_, present));
}

bool SegmentModule::sink(unsigned position) {
  for (; position > 0; --position) {
    if (plans_[position].bypass && segment_->can_bypass(position)) {
      coverage().hit(Rule::hmb_bypass);
      plans_.erase(plans_.begin() + position);
      upstream.respond(segment_->bypass(position));
      return true;
    }
    if (plans_[position].would_starve(plans_[position - 1], now())) return false;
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
  const Ticks present = now();
  const Ticks due = plans_.emplace_back(SegmentPlan::draw(request, scheduler(), present)).due;
  coverage().hit(Point::segment_holds_one, plans_.size());
  // The paper's stores get no response, so this hop's transaction ends here.
  if (request.kind == Kind::store) upstream.respond(response_to(request));
  // Sinking at once saves a trip through the kernel, but must not starve what has been waiting.
  // A request that is stopped goes on in the step in which its obstacle leaves.
  const bool may_hurry = due == present && downstream.ready() && !stalled_;
  if (may_hurry) {
    sink(plans_.size() - 1);
  } else {
    wake_at(due);
  }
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
