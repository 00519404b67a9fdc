#include "i2e/platform/ccm_module.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace i2e {

CcmModule::CcmModule(const sc_core::sc_module_name& name, RunContext& context, unsigned ports)
    : MemorySystem(name, context) {
  TargetPort::Server& server = *this;
  for (unsigned port = 0; port < ports; ++port) {
    ports_.emplace_back(fmt::format("port{}", port).c_str(), *this, server, port);
  }
}

void CcmModule::restart() {
  for (TargetPort& port : ports_) port.reset();
  ccm_.reset(*context().program, ports_.size(), context().sizes.request_buffer);
  agenda_.clear();
  to_resume_ = 0;
}

void CcmModule::step() {
  for (const Slot port : each(std::exchange(to_resume_, 0))) ports_[port].resume();
  const Ticks present = now();
  while (!agenda_.empty() && agenda_.front().due <= present && !context().halted) {
    std::pop_heap(agenda_.begin(), agenda_.end());
    const Appointment next = agenda_.back();
    agenda_.pop_back();
    run(next);
  }
  if (!agenda_.empty()) wake_at(agenda_.front().due);
}

bool CcmModule::take(const Request& request, unsigned port) {
  const Slot entry = ccm_.accept(port, request);
  if (entry == kNoSlot) {
    coverage().hit(Point::request_buffer_full);
    return false;
  }
  coverage().hit(Point::request_buffer_holds_one, std::popcount(ccm_.waiting(port)));
  const Ticks wait = scheduler().delay({ccm_rule(request.kind), request.core, request.address});
  book(wait, port, entry);
  wake_at(now() + wait);
  return true;
}

void CcmModule::needs_resume(unsigned port) { to_resume_ |= bit(port); }

void CcmModule::book(Ticks wait, unsigned port, Slot entry) {
  agenda_.push_back({now() + wait, static_cast<std::uint16_t>(port), entry});
  std::push_heap(agenda_.begin(), agenda_.end());
}

void CcmModule::run(Appointment appointment) {
  TargetPort& port = ports_[appointment.port];
  if (!port.can_respond()) return book(1, appointment.port, appointment.entry);
  const auto [request, response] = ccm_.serve(appointment.port, appointment.entry);
  coverage().hit(ccm_rule(request.kind));
  if (request.kind == Kind::store) report_perform(request);
  port.respond(response);
  port.resume();
}

std::string CcmModule::waiting_for() const {
  if (agenda_.empty()) return "";
  return fmt::format("has {} requests to serve; the next is of port {}", agenda_.size(),
                     agenda_.front().port);
}

}  // namespace i2e
