#include "i2e/platform/processor_module.h"

#include <fmt/format.h>

#include <utility>

namespace i2e {

ProcessorModule::ProcessorModule(const sc_core::sc_module_name& name, RunContext& context,
                                 CoreId core, std::unique_ptr<OrderingLogic> order)
    : Block(name, context, processor_phase(core)),
      downstream("downstream", *this, *this),
      events("events"),
      order_(std::move(order)),
      rules_(context.machine, rob_, *order_, context.coverage),
      core_(core) {}

void ProcessorModule::start_thread(unsigned rob_size) {
  static const Thread no_thread;
  const std::vector<Thread>& threads = context().program->threads;
  rules_.reset(core_ < threads.size() ? threads[core_] : no_thread, core_, rob_size,
               context().program->sizing);
  downstream.reset();
  fetch_timer_.clear();
  execute_timers_.clear();
  issue_timers_.clear();
  commit_timer_.clear();
  looped_ = false;
  loops_ = 0;
  last_loop_ = kBadPc;
  last_results_ = {};
  reserved_in_memory_.reset();
  if (rules_.can_fetch()) wake_at(std::max(context().start, now()) + 1);
}

[[gnu::flatten]] void ProcessorModule::advance(bool may_send) {
  may_send_ = may_send;
  send_put_off_ = false;
  const Ticks present = now();
  stepping_ = true;
  bool busy = true;
  for (unsigned round = 0; busy && round < kRoundsPerStep && !context().halted; ++round) {
    while (fetch_is_ripe(present)) fetch();
    execute_stage(present);
    issue_stage(present);
    commit_stage(present);
    busy = has_untimed_rule();
  }
  stepping_ = false;
  wake_at(busy || send_put_off_ ? present : next_timer());
}

Ticks ProcessorModule::next_timer() const {
  return std::min({fetch_timer_.earliest(), execute_timers_.earliest(), issue_timers_.earliest(),
                   commit_timer_.earliest()});
}

bool ProcessorModule::can_send() {
  if (!downstream.ready()) return false;
  send_put_off_ |= !may_send_;
  return may_send_;
}

bool ProcessorModule::has_untimed_rule() const {
  return fetch_timer_.misses(rules_.can_fetch()) || execute_timers_.misses(rules_.executable()) ||
         commit_timer_.misses(rules_.commit_rule().has_value()) || issue_timers_.misses(issuable());
}

void ProcessorModule::execute_stage(Ticks now) {
  while (const Mask ripe = ripe_executions(now)) execute(rob_.ring.oldest(ripe));
}

void ProcessorModule::issue_stage(Ticks now) {
  // A memory that answers at once could replay a load for ever within one step.
  for (unsigned issued = 0; issued < kMaxSlots; ++issued) {
    const Mask ripe = ripe_loads(now);
    if (ripe == 0 || !can_send()) return;
    issue(rob_.ring.oldest(ripe));
  }
}

void ProcessorModule::commit_stage(Ticks now) {
  while (const std::optional<Rule> rule = ripe_commit(now)) {
    if (*rule != Rule::nm_ld_rec_com && !can_send()) return;
    commit(*rule);
  }
}

bool ProcessorModule::fetch_is_ripe(Ticks now, bool allowed) {
  const bool enabled = allowed && rules_.can_fetch();
  if (!looped_ && scheduler().is_instant(Rule::fetch)) return enabled;
  return fetch_timer_.ripe(enabled, now, [this](Slot) { return fetch_delay(); }) != 0;
}

Mask ProcessorModule::ripe_executions(Ticks now) {
  if (scheduler().is_instant(Rule::nm_ex, Rule::ld_addr, Rule::st_ex)) {
    execute_timers_.clear();
    return rules_.executable();
  }
  return execute_timers_.ripe(rules_.executable(), now, [this](Slot slot) {
    return scheduler().delay({rules_.execute_rule(slot), core_});
  });
}

Mask ProcessorModule::ripe_loads(Ticks now) {
  return issue_timers_.ripe(issuable(), now, [this](Slot slot) {
    return scheduler().delay({Rule::ld_req, core_, rob_.entries[slot].left()});
  });
}

std::optional<Rule> ProcessorModule::ripe_commit(Ticks now) {
  const std::optional<Rule> rule = rules_.commit_rule();
  if (rule == Rule::nm_ld_rec_com && scheduler().is_instant(Rule::nm_ld_rec_com)) return rule;
  const auto draw = [&](Slot) { return scheduler().delay({*rule, core_}); };
  return commit_timer_.ripe(rule.has_value(), now, draw) != 0 ? rule : std::nullopt;
}

void ProcessorModule::fetch() {
  fetch_timer_.clear();
  const Pc npc = predict_branch();
  looped_ = npc <= rob_.pcr;
  predict_value(rules_.fetch(npc));
}

void ProcessorModule::execute(Slot slot) {
  execute_timers_.fired(slot);
  rules_.execute(slot);
}

void ProcessorModule::issue(Slot slot) {
  issue_timers_.fired(slot);
  const std::optional<Request> request = rules_.ld_issue(slot);
  if (!request) return;
  if (rob_.entries[slot].consumers != 0 && rules_.can_predict(slot) &&
      scheduler().random().one_in(4) && scheduler().choose(Choice::predict_value)) {
    rules_.ld_pred(slot, last_result(request->address));
  }
  downstream.send(*request);
}

void ProcessorModule::commit(Rule rule) {
  commit_timer_.fired(0);
  if (rule == Rule::nm_ld_rec_com) {
    if (const RobEntry& head = rob_.entries[rob_.head()]; head.npc <= head.pc) last_loop_ = head.pc;
    const Observation seen = rules_.nm_ld_rec_com();
    if (seen.event.kind == EventKind::load) last_result(seen.event.address) = seen.result;
    events.write(seen);
  } else if (rule == Rule::st_com) {
    Request store;
    events.write(rules_.st_com(store));
    downstream.send(store);
  } else if (!fail_sc_at_will()) {
    downstream.send(rules_.head_request());
  }
}

// An SC that the core knows to be doomed may be sent too, so that memory has to refuse it. But one
// that failed here has not told memory, where its reservation still stands.
bool ProcessorModule::fail_sc_at_will() {
  commit_timer_.fired(0);
  const RobEntry& head = rob_.entries[rob_.head()];
  if (head.ins->kind == Kind::lr) reserved_in_memory_ = head.left();
  if (head.ins->kind != Kind::sc) return false;
  const bool doomed = rules_.sc_must_fail();
  if ((doomed && reserved_in_memory_ == head.left()) || scheduler().choose(Choice::fail_sc)) {
    events.write(rules_.sc_fail());
    return true;
  }
  if (doomed) coverage().hit(Point::sc_doomed);
  reserved_in_memory_.reset();
  return false;
}

void ProcessorModule::receive(const Response& response) {
  if (response.kind == Kind::load) {
    rules_.resp_ld(response);
  } else if (rob_.head_requested) {
    events.write(rules_.resp_head(response));
  }
}

void ProcessorModule::on_response(const Response& response, unsigned /*port*/) {
  if (response.kind == Kind::store) return;
  receive(response);
  // Going on at once saves a trip through the kernel, but the base protocol forbids sending here.
  if (!stepping_ && has_untimed_rule()) advance(false);
}

// A core that keeps looping pauses ever longer, so that a spin cannot use up the instruction limit
// while the core that it waits for is starved.
Ticks ProcessorModule::fetch_delay() {
  Random& random = scheduler().random();
  if (looped_ && !random.one_in(4)) {
    return scheduler().hurried(random.below(std::min(++loops_ * 64, kHorizon)));
  }
  return scheduler().delay({Rule::fetch, core_});
}

Pc ProcessorModule::predict_branch() {
  const Instruction& ins = rob_.thread->code[rob_.pcr];
  switch (ins.flow) {
    case Flow::next: break;
    case Flow::jump: return ins.target;
    case Flow::indirect: return scheduler().random().between(0, rob_.code_size());
    case Flow::branch:
      // A branch that closes a loop mostly does what it did last.
      if (rob_.pcr == last_loop_ && !scheduler().random().one_in(4)) return ins.target;
      if (scheduler().choose(Choice::take_branch)) return ins.target;
      break;
  }
  return rob_.pcr + 1;
}

void ProcessorModule::predict_value(Slot slot) {
  const std::span<const Word> known = context().profile.results(core_, rob_.entries[slot].pc);
  if (!known.empty() && rules_.can_predict(slot) && scheduler().choose(Choice::predict_value)) {
    rules_.ld_pred(slot, scheduler().random().pick(known));
  }
}

bool ProcessorModule::idle() const {
  return rob_.live == 0 && !rules_.can_fetch() && downstream.outstanding() == 0;
}

std::string ProcessorModule::waiting_for() const {
  if (idle()) return "";
  if (rob_.live == 0) {
    return rules_.can_fetch() ? fmt::format("keeps fetching from pc {}", rob_.pcr)
                              : fmt::format("awaits {} responses", downstream.outstanding());
  }
  const Slot slot = rob_.head();
  const Source& source = rob_.thread->source[rob_.entries[slot].pc];
  const char* const need = rob_.head_requested          ? "the response to its request"
                           : has(rob_.unexecuted, slot) ? "its turn to execute"
                           : !downstream.ready()        ? "room in the block below"
                           : rules_.commit_rule()       ? "its turn to retire"
                           : has(rules_.issuable(), slot)
                               ? "its turn to issue"
                               : "its value: it is in flight, or the load queue holds it back";
  return fmt::format("`{}` (line {}) in the commit slot waits for {}; {} in the ROB, {} in flight",
                     source.text, source.line, need, std::popcount(rob_.live),
                     downstream.outstanding());
}

}  // namespace i2e
