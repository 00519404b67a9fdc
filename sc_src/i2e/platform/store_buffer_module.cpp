#include "i2e/platform/store_buffer_module.h"

#include <fmt/format.h>

#include <utility>

namespace i2e {

StoreBufferModule::StoreBufferModule(const sc_core::sc_module_name& name, RunContext& context,
                                     CoreId core, std::unique_ptr<StoreBufferLogic> buffer)
    : Stage(name, context, store_buffer_phase(core), core),
      core_(core),
      buffer_(std::move(buffer)) {}

void StoreBufferModule::restart() {
  upstream.reset();
  downstream.reset();
  buffer_->reset(context().sizes.store_buffer);
  drain_timers_.clear();
  turn_ = {};
}

void StoreBufferModule::step() {
  // Stores go first, so that a stream of loads cannot keep them from the port.
  drain();
  if (buffer_->holds_request()) carry_out(buffer_->release(downstream.ready()));
  upstream.resume();
  drain();
}

bool StoreBufferModule::take(const Request& request, unsigned /*port*/) {
  const Handling handling = buffer_->offer(request, downstream.ready());
  if (handling.action == Handling::wait) {
    if (request.kind == Kind::store) coverage().hit(Point::store_buffer_full);
    return false;
  }
  if (request.kind == Kind::store) {
    coverage().hit(Point::store_buffer_holds_one, buffer_->size());
    upstream.respond(response_to(request));
    drain();
  } else if (handling.action == Handling::keep) {
    carry_out(buffer_->release(downstream.ready()));
  } else {
    carry_out(handling);
  }
  return true;
}

void StoreBufferModule::on_response(const Response& response, unsigned /*port*/) {
  const Handling handling = buffer_->respond(response);
  if (handling.action == Handling::answer) {
    upstream.respond(handling.response);
    return;
  }
  // A Commit can be answered from here; what has to go down must wait for a step.
  if (buffer_->holds_request() && buffer_->size() == 0) carry_out(buffer_->release(false));
  if (drain_timers_.misses(buffer_->drainable()) || buffer_->holds_request() ||
      upstream.has_refused())
    wake();
}

void StoreBufferModule::carry_out(const Handling& handling) {
  if (handling.action == Handling::pass) downstream.send(handling.request);
  if (handling.action != Handling::answer) return;
  if (handling.response.kind == Kind::load) coverage().hit(Rule::ld_bypass);
  upstream.respond(handling.response);
}

void StoreBufferModule::drain() {
  const auto draw = [this](Slot entry) {
    return scheduler().delay({Rule::st_req, core_, buffer_->store_at(entry).address});
  };
  const Ticks present = now();
  while (const Mask ripe = drain_timers_.ripe(buffer_->drainable(), present, draw)) {
    if (!downstream.ready()) break;
    // Taking turns keeps a low entry, reused at once, from starving the others.
    const Slot entry = turn_.oldest(ripe);
    turn_.head = (entry + 1) % kMaxSlots;
    drain_timers_.fired(entry);
    coverage().hit(Rule::st_req);
    downstream.send(buffer_->st_req(entry));
  }
  wake_at(drain_timers_.earliest());
}

std::string StoreBufferModule::waiting_for() const {
  if (buffer_->size() == 0 && !buffer_->holds_request() && !upstream.has_refused()) return "";
  std::string text =
      fmt::format("holds {} stores, {} of them free to drain; {} requests in memory",
                  buffer_->size(), std::popcount(buffer_->drainable()), downstream.outstanding());
  if (buffer_->holds_request()) text += "; a Commit or an atomic waits for stores to drain";
  if (upstream.has_refused()) {
    text += "; no room for the " + describe(upstream.refused(), *context().program);
  }
  if (!downstream.ready()) text += "; waits for room in memory";
  return text;
}

}  // namespace i2e
