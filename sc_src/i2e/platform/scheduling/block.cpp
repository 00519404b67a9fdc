#include "i2e/platform/scheduling/block.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace i2e {

Block::Block(const sc_core::sc_module_name& name, RunContext& context, unsigned phase)
    : sc_module(name), context_(context), kernel_(*simcontext()), phase_(phase) {
  SC_HAS_PROCESS(Block);
  SC_METHOD(on_alarm);
  sensitive << alarm_;
  dont_initialize();
}

void Block::reset() {
  // Asking for the resolution fixes it, so a user may still set it after making a platform.
  phase_length_ = duration_of(1).value() / kPhasesPerTick;
  if (std::exchange(alarm_phase_, kNever) != kNever) context_.alarms.cancel(alarm_);
  calls_.clear();
  restart();
}

void Block::wake_at(Ticks due) {
  if (due == kNever) return;
  const std::uint64_t present = present_phase();
  std::uint64_t phase = std::max(due, present / kPhasesPerTick) * kPhasesPerTick + phase_;
  if (phase <= present) phase += kPhasesPerTick;
  if (phase >= alarm_phase_) return;
  context_.alarms.set(alarm_, phase * phase_length_, std::exchange(alarm_phase_, phase) != kNever);
}

void Block::call_after(const sc_core::sc_time& delay, std::function<void()> action) {
  const std::uint64_t time = kernel_.time_stamp().value() + delay.value();
  const std::uint64_t phase = (time + phase_length_ - 1) / phase_length_;
  const Ticks due = (phase + kPhasesPerTick - 1 - phase_) / kPhasesPerTick;
  calls_.insert(std::ranges::upper_bound(calls_, due, {}, &Call::due), {due, std::move(action)});
  wake_at(due);
}

void Block::on_alarm() {
  alarm_phase_ = kNever;
  ++context_.steps;
  context_.alarms.ring(alarm_, [this] {
    if (!calls_.empty()) make_due_calls();
    if (!context_.halted) step();
  });
}

void Block::make_due_calls() {
  while (!calls_.empty() && calls_.front().due <= now() && !context_.halted) {
    const std::function<void()> action = std::move(calls_.front().action);
    calls_.erase(calls_.begin());
    action();
  }
  if (!calls_.empty() && !context_.halted) wake_at(calls_.front().due);
}

Finding Block::unasked_response(const Response& response) const {
  const Request request = {
      .kind = response.kind, .core = response.core, .address = response.address};
  return {Status::failed, "unasked-response",
          fmt::format("{} answers a request that is not waiting\n  at:      tick {}\n"
                      "  seen:    the response to a {}, with slot {}",
                      basename(), elapsed(), describe(request, *context_.program), response.slot)};
}

sc_core::sc_time duration_of(Ticks ticks) {
  static const std::uint64_t tick =
      std::max<std::uint64_t>(sc_core::sc_time(1, sc_core::SC_NS).value(), kPhasesPerTick);
  return sc_core::sc_time::from_value(ticks * tick);
}

std::string describe(const Request& request, const Program& program) {
  if (request.kind == Kind::commit) return fmt::format("Commit of core {}", request.core);
  static constexpr std::array kNames = {"non-memory request", "load", "store", "",
                                        "Reconcile",          "AMO",  "LR",    "SC"};
  return fmt::format("{} of {} by core {}", kNames[static_cast<unsigned>(request.kind)],
                     program.describe_address(request.address), request.core);
}

Finding error_response(const Request& request, const Program& program, const std::string& status,
                       Ticks tick) {
  return {Status::failed, "error-response",
          fmt::format("the {} is answered with {}\n  at:      tick {}, {} bytes at {:#x}",
                      describe(request, program), status, tick, request.size, request.address)};
}

}  // namespace i2e
