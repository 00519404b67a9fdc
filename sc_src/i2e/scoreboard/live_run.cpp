// The part of a session that runs the live checker.

#include "i2e/scoreboard/live_run.h"

#include <fmt/core.h>

#include <algorithm>

#include "i2e/scoreboard/session.h"

namespace i2e::library {
namespace {

constexpr std::size_t kMostOutOfTurn = 256;
constexpr std::uint32_t kInstructionFlags = I2E_HAS_PC | I2E_HAS_TIME | I2E_TRAPPED | I2E_NO_READ |
                                            I2E_NO_WRITE | I2E_HAS_ADDRESS | I2E_HAS_ORDER |
                                            kWrongMask;

const char* fault_in(const i2e_instruction* instruction) {
  if (instruction == nullptr) return "it is null";
  if (const char* fault =
          fault_in_length(instruction, instruction->struct_size, sizeof *instruction))
    return fault;
  if ((instruction->flags & ~kInstructionFlags) != 0)
    return "flags has a bit that no instruction can have";
  if (instruction->core >= I2E_MAX_CORES) return "core is not below 1024";
  return instruction->xlen == 32 || instruction->xlen == 64 ? nullptr : "xlen is not 32 or 64";
}

}  // namespace

bool Sequencer::add(const i2e_instruction& instruction) {
  if (instruction.core >= cores_.size()) cores_.resize(instruction.core + 1);
  Core& core = cores_[instruction.core];
  return instruction.order >= core.next &&
         core.waiting.emplace(instruction.order, instruction).second;
}

// A core need not count from 0, so a number that never comes holds the others up only for a while.
bool Sequencer::take(CoreId id, bool all, i2e_instruction& instruction) {
  Core& core = cores_[id];
  if (core.waiting.empty()) return false;
  if (!all && core.waiting.begin()->first != core.next && core.waiting.size() <= kMostOutOfTurn)
    return false;
  instruction = core.waiting.extract(core.waiting.begin()).mapped();
  core.next = instruction.order + 1;
  return true;
}

void Session::go_live(bool by_instructions) {
  BlackBoxOptions options = {.reservation = reservation_};
  if (initial_is_unknown_.value_or(by_instructions))
    options.initial_byte = [](Addr) { return std::nullopt; };
  live_ = std::make_unique<LiveRun>(model_, window_ != 0 ? window_ : Live::kDefaultWindow, options);
  std::uint64_t position = 0;
  for (const Event& init : std::exchange(first_inits_, {})) {
    live_->races.observe(init, ++position);
    live_->checker.observe(init, position);
  }
}

void Session::check_live(const Event& event) {
  live_->races.observe(event, events_);
  if (!live_->checker.observe(event, events_)) conclude(live_->checker.verdict().finding);
}

void Session::retire(const i2e_instruction* given) {
  if (const char* fault = finished_ ? "the run has finished" : fault_in(given))
    return refuse_event(fault);
  if (checker_) {
    return refuse("out-of-turn",
                  "a run that began in lockstep takes no instructions; set the option \"live\"");
  }
  if (!live_) go_live(true);
  flush();
  if ((given->flags & I2E_HAS_ORDER) == 0) return decode(*given);
  if (!live_->sequencer.add(*given)) {
    return refuse("out-of-turn", fmt::format("instruction {} of core {} came twice, or too late",
                                             given->order, given->core));
  }
  for (i2e_instruction next; live_->sequencer.take(given->core, false, next);) decode(next);
}

void Session::decode(const i2e_instruction& given) {
  const auto has = [&](std::uint32_t flag) { return (given.flags & flag) != 0; };
  if (has(I2E_TRAPPED) || finding_.status != Status::ok) return;
  const riscv::Decoded decoded = riscv::decode(given.word, given.xlen);
  const riscv::Retirement retired = {.core = static_cast<CoreId>(given.core),
                                     .word = static_cast<std::uint32_t>(given.word),
                                     .xlen = given.xlen,
                                     .touches_memory = decoded.size != 0 || has(I2E_HAS_ADDRESS),
                                     .has_read = !has(I2E_NO_READ),
                                     .has_written = !has(I2E_NO_WRITE),
                                     .address = given.address,
                                     .read = {given.read[0], given.read[1]},
                                     .written = {given.written[0], given.written[1]},
                                     .pc = has(I2E_HAS_PC) ? given.pc : kAbsent,
                                     .time = has(I2E_HAS_TIME) ? given.time : kAbsent};
  const auto give_up = [&](const char* cause, const std::string& why) {
    conclude({Status::undecided, cause,
              fmt::format("{}\n  at event {}: core {}, instruction {:#010x}{}", why, events_ + 1,
                          given.core, given.word,
                          has(I2E_HAS_PC) ? fmt::format(", pc {:#x}", given.pc) : ""),
              events_ + 1});
  };
  if (has(kWrongMask) && !devices_.contain(given.address)) {
    return give_up(
        "rvfi-mask",
        fmt::format("not decided: RVFI's masks do not have one bit for each of this access's {} "
                    "bytes, counted from its address and within eight",
                    decoded.size));
  }
  live_->decoded.clear();
  if (const std::string name = add_events(retired, decoded, devices_, live_->decoded);
      !name.empty()) {
    return give_up("unknown-instruction", riscv::unsupported_text(name));
  }
  for (const Event& event : live_->decoded) {
    if (finding_.status == Status::ok) check(event);
  }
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

void Session::release_instructions() {
  for (CoreId core = 0; core < live_->sequencer.cores(); ++core) {
    for (i2e_instruction next; live_->sequencer.take(core, true, next);) decode(next);
  }
}

}  // namespace i2e::library
