#include "i2e/platform/watching/monitor.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "i2e/base/input_error.h"
#include "i2e/platform/scheduling/block.h"

namespace i2e {

namespace {

// A starved core may retire a load after any number of other cores' writes. A history takes memory
// only as it fills, and this one outlasts a run of the default instruction limit.
constexpr std::uint32_t kWritesRemembered = 1 << 20;

Ticks ticks_of_run(const RunContext& context) {
  return sc_core::sc_time_stamp().value() / duration_of(1).value() - context.start;
}

}  // namespace

Monitor::Monitor(RunContext& context, Model model)
    : context_(context), checker_(model, kWritesRemembered), is_live_(!is_i2e(model)) {}

void Monitor::judge_live() {
  if (!std::exchange(is_live_, true)) checker_.use_live();
}

void Monitor::load(const Program& program) {
  accesses_.emplace(program);
  takes_cells_ = program.sizing == Sizing::whole || !context_.takes_bytes;
  if (context_.takes_bytes) check_lanes(program);
  if (takes_cells_ && program.sizing == Sizing::overlapping) {
    throw InputError(program.file, 0,
                     "it has mixed-size accesses, which this memory does not take");
  }
  inits_ = std::ranges::count_if(program.locations, &Location::initial);
}

void Monitor::start_run(std::uint64_t instruction_limit, bool scoreboard_on, bool holds_stray) {
  checker_.reset(*context_.program);
  scoreboard_on_ = scoreboard_on;
  holds_stray_ = holds_stray;
  stray_.reset();
  if (finding_.status != Status::ok) finding_ = {};
  log_.clear();
  amos_.clear();
  failed_address_.reset();
  limit_ = instruction_limit;
  retired_ = performed_ = failed_scs_ = 0;
  cores_.assign(context_.program->threads.size(), {});
  context_.halted = false;
}

void Monitor::write(const Observation& seen) {
  if (context_.halted) return;
  if (is_live_) log_.emplace_back(seen.event).time = ticks_of_run(context_);
  if (scoreboard_on_ && !checker_.observe(seen)) return refuse(seen.event);
  amos_.note(seen.event, inits_ + events() + 1);
  if (seen.event.kind == EventKind::perform) {
    ++performed_;
  } else {
    check_retirement(seen.event);
  }
}

void Monitor::finish() {
  if (!context_.halted && !checker_.finish()) refuse({});
}

void Monitor::check_memory(std::size_t location, Word value) {
  const Addr address = context_.program->locations[location].address;
  const unsigned size = takes_cells_ && accesses_ ? accesses_->size_of(location) : 0;
  if (context_.halted || checker_.check_memory(address, value, size)) return;
  const Program& program = *context_.program;
  refuse({.kind = EventKind::load,
          .size = program.size_in_events(program.width_of(program.locations[location])),
          .address = address,
          .read = value});
}

void Monitor::refuse(const Event& last) {
  const Finding& finding = checker_.finding();
  const std::uint64_t index = finding.position - inits_ - 1;
  const Event& event = index < log_.size() ? log_[index] : last;
  context_.refused_at = index < log_.size() ? event.time : ticks_of_run(context_);
  // The shrinker looks where each core stood at that event.
  for (std::size_t later = log_.size(); index < later--;) {
    if (log_[later].kind != EventKind::perform) cores_[log_[later].core].last_pc = log_[later].pc;
  }
  const EventKind kind = event.kind;
  const bool reads = kind == EventKind::load || kind == EventKind::amo || kind == EventKind::lr;
  if (reads || kind == EventKind::store || kind == EventKind::sc || kind == EventKind::perform) {
    failed_address_ = event.address;
  }
  const bool may_blame = reads && finding.status == Status::failed;
  halt(may_blame ? amos_.blame(*context_.program, event, finding).value_or(finding) : finding);
}

void Monitor::halt(Finding finding) {
  if (context_.halted) return;
  finding_ = std::move(finding);
  context_.halted = true;
}

void Monitor::check_retirement(const Event& event) {
  CoreProgress& core = cores_[event.core];
  ++core.retired;
  core.last_pc = event.pc;
  if (event.kind == EventKind::load) count_staleness();
  if (is_access(context_.program->threads[event.core].code[event.pc].kind)) check_access(event);
  if (event.kind == EventKind::sc || event.writes()) check_progress(event);
  if (++retired_ > limit_) {
    const Source& source = context_.program->threads[event.core].source[event.pc];
    halt({Status::undecided, "instruction-limit",
          fmt::format("the run had not ended after {} instructions; core {} was at `{}` (line {}). "
                      "If the loop does end, raise --max-instructions.",
                      limit_, event.core, source.text, source.line)});
  }
}

// An SC may fail at any time, but not for ever in a constrained loop while nothing is written.
void Monitor::check_progress(const Event& event) {
  constexpr unsigned kMostFailures = 1 << 14;
  failed_scs_ = event.writes() ? 0 : failed_scs_ + 1;
  if (failed_scs_ < kMostFailures || context_.program->loops == Program::Loops::any) return;
  halt({Status::failed, "starvation",
        fmt::format("core {} starves in an LR/SC loop: {} SCs in a row have failed, though no core "
                    "has written",
                    event.core, failed_scs_)});
}

// An exception must not unwind through the kernel.
void Monitor::check_access(const Event& event) try {
  const Program& program = *context_.program;
  if (holds_stray_ && is_astray(program, event.address)) {
    note_stray({event.address, static_cast<Pc>(event.pc), event.core});
  } else if (takes_cells_ && accesses_) {
    accesses_->cell(event.core, event.pc, event.address);
  } else {
    check_bytes(program, event.core, event.pc, event.address);
  }
} catch (const InputError& error) {
  halt({Status::bad_input, "bad-input", error.what()});
}

void Monitor::note_stray(const Stray& stray) try {
  if (!holds_stray_) i2e::refuse(*context_.program, stray);
  if (!stray_) stray_ = stray;
} catch (const InputError& error) {
  halt({Status::bad_input, "bad-input", error.what()});
}

void Monitor::count_staleness() {
  const unsigned behind = checker_.last_read().staleness;
  if (behind == 0) return;
  context_.coverage.hit(behind == 1   ? Point::stale_by_one
                        : behind <= 3 ? Point::stale_by_two_or_three
                                      : Point::stale_by_more);
}

}  // namespace i2e
