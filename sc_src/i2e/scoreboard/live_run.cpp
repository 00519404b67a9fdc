// The part of a session that runs the live checker.

#include "i2e/scoreboard/live_run.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <cstring>

#include "i2e/scoreboard/session.h"

namespace i2e::library {
namespace {

constexpr std::uint32_t kInstructionFlags = I2E_HAS_PC | I2E_HAS_TIME | I2E_TRAPPED | I2E_NO_READ |
                                            I2E_NO_WRITE | I2E_HAS_ADDRESS | I2E_HAS_ORDER |
                                            I2E_HAS_RESULT;
constexpr std::uint32_t kFirstInstructionSize = offsetof(i2e_instruction, result);

const char* fault_in(const i2e_instruction* instruction) {
  if (instruction == nullptr) return "it is null";
  if (instruction->struct_size != kFirstInstructionSize) {
    if (const char* fault =
            fault_in_length(instruction, instruction->struct_size, sizeof *instruction))
      return fault;
  }
  if ((instruction->flags & ~kInstructionFlags) != 0)
    return "flags has a bit that no instruction can have";
  if (instruction->core >= I2E_MAX_CORES) return "core is not below 1024";
  return instruction->xlen == 32 || instruction->xlen == 64 ? nullptr : "xlen is not 32 or 64";
}

}  // namespace

void Session::go_live(bool by_instructions) {
  BlackBoxOptions options = {.reservation = reservation_, .granule = granule_};
  options.doubt_about = std::bind_front(&riscv::Doubts::about, system_.doubts);
  if (initial_is_unknown_.value_or(by_instructions))
    options.initial_byte = [](Addr) { return std::nullopt; };
  live_ = std::make_unique<LiveRun>(model_, window_ != 0 ? window_ : Live::kDefaultWindow, options,
                                    system_);
  std::uint64_t position = 0;
  for (const Event& init : std::exchange(first_inits_, {})) {
    live_->races.observe(init, ++position);
    live_->checker.observe(init, position);
  }
}

void Session::check_live(const Event& event) {
  live_->races.observe(event, events_);
  if (!live_->checker.observe(event, events_)) conclude_live();
}

void Session::conclude_live() {
  const Finding& checked = live_->checker.verdict().finding;
  std::optional<Finding> other = live_->follower.overrule(checked);
  if (other) other->text += fmt::format("\n  at event {}", other->position);
  if (other || checked.status != Status::ok) conclude(other.value_or(checked));
}

void Session::retire(const i2e_instruction* given, std::optional<Reported::Masks> rvfi) {
  if (const char* fault = finished_ ? "the run has finished" : fault_in(given))
    return refuse_event(fault);
  if (checker_) {
    return refuse("out-of-turn",
                  "a run that began in lockstep takes no instructions; set the option \"live\"");
  }
  if (!live_) go_live(true);
  flush();
  Reported reported = {.rvfi = rvfi};
  std::memcpy(&reported.instruction, given,
              std::min<std::size_t>(given->struct_size, sizeof *given));
  if (!reported.has(I2E_HAS_ORDER)) return decode(reported);
  if (!live_->sequencer.add(reported, std::bind_front(&Session::decode, this))) {
    refuse("out-of-turn", fmt::format("instruction {} of core {} came twice, or too late",
                                      given->order, given->core));
  }
}

void Session::decode(const Reported& reported) {
  if (finding_.status != Status::ok) return;
  riscv::Retirement& record = interpreter_.interpret(reported, live_->follower);
  record.position = events_ + 1;
  live_->decoded.clear();
  live_->follower.follow(record, live_->decoded);
  for (const Event& event : live_->decoded) {
    if (finding_.status == Status::ok) check(event);
  }
  if (finding_.status == Status::ok && live_->follower.violation().status != Status::ok)
    conclude_live();
}

// The live checker cares only for each core's own order.
void Session::flush_live() {
  auto& posted = live_->posted;
  std::ranges::stable_sort(posted, {}, [](const auto& one) {
    return std::pair(one.second.kind == EventKind::perform, one.first);
  });
  for (const auto& [lane, event] : posted) {
    if (finding_.status == Status::ok) check(event);
  }
  posted.clear();
}

}  // namespace i2e::library
