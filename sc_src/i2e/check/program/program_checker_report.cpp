// The checks at the end of a run, and the wording of what re-execution finds.

#include <fmt/format.h>

#include "i2e/check/lockstep/report.h"
#include "i2e/check/program/program_checker.h"
#include "i2e/check/trace/trace_writer.h"
#include "i2e/program/semantics.h"

namespace i2e {

using lockstep::detail;

bool ProgramChecker::finish() {
  if (!clean_) return false;
  for (std::size_t i = 0; i < cores_.size(); ++i) {
    if (cores_[i].pc == program_->threads[i].code.size() || cores_[i].pc == kBadPc) continue;
    return fail("thread-unfinished", fmt::format("the run ended before core {} did", i) +
                                         detail("next", instruction(i, cores_[i].pc)));
  }
  if (live_) return heed_live(live_->finish(true));
  return clean_ = lockstep_.check_drained();
}

bool ProgramChecker::check_register(CoreId core, Reg reg, Word seen) {
  if (!clean_) return false;
  const Word expected = cores_.at(core).registers.at(reg);
  return seen == expected ||
         fail("wrong-final-register",
              fmt::format("core {} ends with {} in {}, but what it retired leaves {}", core,
                          value(seen), register_name(core, reg), value(expected)));
}

bool ProgramChecker::check_memory(Addr at, Word seen, unsigned known_size) {
  if (!clean_) return false;
  const Location* const location = program_->location_around(at);
  const std::uint8_t size =
      program_->size_in_events(known_size != 0       ? known_size
                               : location != nullptr ? program_->width_of(*location)
                                                     : 8);
  if (size != 0) seen = truncate(seen, size);
  if (live_) {
    live_->expect_final(at, size, seen, position_ + 1);
    return ++final_values_ < program_->locations.size() || heed_live(live_->finish());
  }
  const Word expected = lockstep_.memory(at, size);
  return seen == expected ||
         fail("wrong-final-memory", fmt::format("{} ends as {}, but the writes performed leave {}",
                                                address(at), value(seen), value(expected)));
}

bool ProgramChecker::wrong_core(const Event& event) {
  return fail("unknown-core", fmt::format("core {} runs no thread of the program", event.core));
}

bool ProgramChecker::wrong_kind(const Event& event, EventKind expected) {
  return mismatch(event, "wrong-kind", "kind of instruction", std::string(keyword(event.kind)),
                  std::string(keyword(expected)));
}

bool ProgramChecker::wrong_address(const Event& event, Addr expected) {
  return mismatch(event, "wrong-address", "address", address(event.address), address(expected));
}

bool ProgramChecker::wrong_data(const Event& event, Word expected) {
  return mismatch(event, event.kind == EventKind::amo ? "wrong-amo-value" : "wrong-store-data",
                  "value to write", value(event.written), value(expected));
}

bool ProgramChecker::wrong_result(const Observation& observation, Reg rd, Word expected) {
  const Event& event = observation.event;
  return mismatch(event, "wrong-result", "value in " + register_name(event.core, rd),
                  value(observation.result), value(expected));
}

bool ProgramChecker::wrong_pc(const Event& event) {
  const Core& core = cores_[event.core];
  std::string expected = instruction(event.core, core.pc);
  if (core.previous_pc != kBadPc)
    expected += detail("after", instruction(event.core, core.previous_pc));
  return mismatch(event, "wrong-pc", "instruction", instruction(event.core, event.pc), expected);
}

bool ProgramChecker::mismatch(const Event& event, std::string_view cause, std::string_view what,
                              const std::string& seen, const std::string& expected) {
  std::string place = position(position_);
  if (event.time != kAbsent) place += fmt::format(", t={}", event.time);
  return fail(cause,
              fmt::format("core {} retires the wrong {}", event.core, what) +
                  detail("at", fmt::format("{} ({})", place, instruction(event.core, event.pc))) +
                  detail("seen", seen) + detail("allowed", expected));
}

bool ProgramChecker::fail(std::string_view cause, std::string text) {
  finding_ = {Status::failed, std::string(cause), std::move(text), position_};
  return clean_ = false;
}

std::string ProgramChecker::address(Addr address) const {
  return program_->describe_address(address);
}

std::string ProgramChecker::value(Word value) const { return program_->describe_value(value); }

std::string ProgramChecker::instruction(CoreId core, std::uint64_t pc) const {
  const Thread& thread = program_->threads[core];
  if (pc == thread.code.size()) return "the end of the thread";
  if (pc > thread.code.size()) return "an address outside the thread's code";
  if (pc >= thread.source.size()) return fmt::format("instruction {}", pc);
  const Source& source = thread.source[pc];
  if (source.line == 0) return fmt::format("instruction {}: {}", pc, source.text);
  return fmt::format("{}:{}: {}", program_->file, source.line, source.text);
}

std::string ProgramChecker::register_name(CoreId core, Reg reg) const {
  const std::vector<std::string>& names = program_->threads[core].register_names;
  return reg < names.size() ? names[reg] : fmt::format("register {}", reg);
}

}  // namespace i2e
