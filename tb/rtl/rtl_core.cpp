#include <fmt/format.h>

#include <deque>

#include "i2e/platform/processor_module.h"
#include "i2e/program/semantics.h"
#include "rtl/adapters.h"
#include "rtl/load_queue_pins.h"

namespace i2e {
namespace {

using Access = LoadQueuePins::Access;

// A core around a clocked load queue. In a cycle the block gets one access, one retirement, a flush
// and one new Reconcile. The rules that it has no part in fire between the cycles.
class RtlCore final : public ProcessorModule, Clocked {
 public:
  RtlCore(const sc_core::sc_module_name& name, RunContext& context, RtlSimulator& simulator,
          CoreId core, std::unique_ptr<LoadQueuePins> pins)
      : ProcessorModule(name, context, core, std::move(pins)),
        queue_(static_cast<LoadQueuePins&>(*order_)),
        clock_(simulator.clock(context)),
        number_(clock_.attach(*this)),
        pairs_(simulator.pairs("load-queue", {{"address", "store", "issue", "response", "atomic"},
                                              {"atomic", "retirement"},
                                              {"flush"},
                                              {"reconcile"}})),
        flushed_issues_(simulator.pairs("one-load", {{"issue"}, {"flush"}})) {
    context.free_running |= !queue_.model().can_idle();
  }

  bool idle() const override { return ProcessorModule::idle() && responses_.empty(); }

 private:
  static constexpr unsigned kRetirement = 1 << 5;
  static constexpr unsigned kFlush = 1 << 6;
  static constexpr unsigned kReconcile = 1 << 7;

  void restart() override {
    clock_.reset();
    start_thread(std::min(context().sizes.rob, queue_.depth()));
    stalls_.start_run(scheduler().random());
    responses_.clear();
    access_ = {};
    atomic_is_due_ = false;
  }

  void step() override { clock_.run(number_); }

  void on_response(const Response& response, unsigned /*port*/) override {
    if (response.kind == Kind::store) return;
    responses_.push_back(response);
    clock_.run(number_);
  }

  void drive() override {
    const Ticks present = now();
    const Mask stalled = stalls_.draw(scheduler().random());
    retirement_ = has(stalled, 0) ? std::nullopt : retirement_to_drive(present);
    if (access_.type == Access::none && !has(stalled, 1)) access_ = choose_access(present);

    events_ = (access_.type == Access::none ? 0 : 1U << std::min(access_.type, Access::atomic)) |
              (retirement_ ? kRetirement : 0) | (queue_.flushes() ? kFlush : 0) |
              (queue_.has_new_reconcile() ? kReconcile : 0);
    is_clocked_ = events_ != 0 || !queue_.model().is_idle();
    if (!is_clocked_) return;
    queue_.drive(access_, rob_.head(), retirement_.has_value());
    queue_.model().settle();
  }

  void act() override {
    if (is_clocked_) {
      const bool taken = queue_.take_answer();
      pairs_.count(taken ? events_ : events_ & (kRetirement | kFlush | kReconcile));
      if (taken) fire(std::exchange(access_, {}));
    }
    // Faulty ordering logic may have had the commit slot flushed.
    if (retirement_ && rules_.commit_rule() == retirement_) commit(*retirement_);
    // While the block works on an access, nothing may flush its instruction.
    has_more_rules_ = access_.type != Access::none || fire_other_rules(now());
    if (is_clocked_ && queue_.flush_with_issue()) flushed_issues_.count(0b11);
  }

  bool rise() override {
    if (is_clocked_) queue_.rise();
    if (has_more_rules_ || !responses_.empty() || queue_.flushes() || queue_.has_new_reconcile() ||
        !queue_.model().is_idle()) {
      return true;
    }
    const Ticks present = now();
    if (fetch_is_ripe(present) || ripe_executions(present) != 0) return true;
    const std::optional<Rule> rule = ripe_commit(present);
    const bool wants_port = ripe_loads(present) != 0 || rule || atomic_is_due_;
    if (rule == Rule::nm_ld_rec_com || (wants_port && downstream.ready())) return true;
    const Ticks next = next_timer();
    if (next <= present + kTicksPerCycle) return true;
    wake_at(next);
    return false;
  }

  std::optional<Rule> retirement_to_drive(Ticks now) {
    if (!queue_.knows(rob_.head()) || !queue_.may_retire(rob_.head())) return std::nullopt;
    const std::optional<Rule> rule = ripe_commit(now);
    const bool has_port = downstream.ready() && access_.type != Access::issue;
    return rule == Rule::nm_ld_rec_com || has_port ? rule : std::nullopt;
  }

  Mask accesses_among(Mask slots) const {
    Mask accesses = 0;
    for (const Slot slot : each(slots)) {
      if (rules_.execute_rule(slot) != Rule::nm_ex) accesses |= bit(slot);
    }
    return accesses;
  }

  bool needs_access(const Response& response) const {
    return response.kind == Kind::load ||
           (is_atomic(response.kind) && !response.failed && context().machine != Machine::hmb &&
            rob_.head_requested);
  }

  Access choose_access(Ticks now) {
    enum Source : std::uint8_t { kResponse, kExecution, kIssue, kAtomic };
    const bool has_port = downstream.ready() && retirement_ != Rule::st_com;
    const Mask executable = accesses_among(ripe_executions(now) & ~queue_.too_young());
    const Mask loads = ripe_loads(now);
    const Mask sources =
        Mask{!responses_.empty() && needs_access(responses_.front())} << kResponse |
        Mask{executable != 0} << kExecution | Mask{has_port && loads != 0} << kIssue |
        Mask{has_port && atomic_is_due_} << kAtomic;
    if (sources == 0) return {};
    const Ring turn = {
        std::has_single_bit(sources) ? Slot{0} : static_cast<Slot>(scheduler().random().below(4))};
    switch (turn.oldest(sources)) {
      case kResponse: return access_for(responses_.front());
      case kExecution: return access_for(rob_.ring.oldest(executable));
      case kIssue: return {Access::issue, rob_.ring.oldest(loads)};
      default:
        return {Access::atomic, rob_.head(), rob_.entries[rob_.head()].ins->size,
                rob_.entries[rob_.head()].left()};
    }
  }

  Access access_for(Slot slot) const {
    const RobEntry& entry = rob_.entries[slot];
    if (entry.ins->kind == Kind::load) return {Access::load, slot, entry.ins->size, entry.left()};
    return {Access::store,
            slot,
            entry.ins->size,
            entry.left(),
            truncate(entry.right(), entry.ins->size),
            entry.tag};
  }

  Access access_for(const Response& response) const {
    if (response.kind != Kind::load) {
      return {response.kind == Kind::lr ? Access::reserve : Access::atomic,
              rob_.head(),
              response.size,
              response.address,
              0,
              response.from};
    }
    if (has(rob_.valued & ~rob_.done, response.slot)) {
      const RobEntry& entry = rob_.entries[response.slot];
      queue_.expect_result(entry.result, extend(*entry.ins, response.value));
    }
    return {Access::respond, response.slot, response.size, response.address, 0, response.from};
  }

  void fire(const Access& access) {
    if (access.type == Access::none) return;
    if (access.type == Access::load || access.type == Access::store) return execute(access.slot);
    if (access.type == Access::issue) return issue(access.slot);
    if (access.type != Access::atomic || !std::exchange(atomic_is_due_, false))
      return take_response();
    if (rules_.commit_rule() == Rule::atomic_req) downstream.send(rules_.head_request());
  }

  void take_response() {
    receive(responses_.front());
    responses_.pop_front();
  }

  // True if it had to stop before they ran out.
  bool fire_other_rules(Ticks now) {
    while (!responses_.empty() && !needs_access(responses_.front())) take_response();
    for (unsigned round = 0; round < kRoundsPerStep && !context().halted; ++round) {
      unsigned fired = 0;
      for (; fetch_is_ripe(now, !queue_.has_new_reconcile()); ++fired) fetch();
      while (execute_one(now)) ++fired;
      while (commit_one(now)) ++fired;
      if (fired == 0) return false;
    }
    return true;
  }

  bool execute_one(Ticks now) {
    const Mask ripe = ripe_executions(now);
    const Mask others = ripe & ~accesses_among(ripe);
    if (others != 0) execute(rob_.ring.oldest(others));
    return others != 0;
  }

  bool commit_one(Ticks now) {
    if (atomic_is_due_ || queue_.knows(rob_.head())) return false;
    const std::optional<Rule> rule = ripe_commit(now);
    if (!rule || (rule != Rule::nm_ld_rec_com && !downstream.ready())) return false;
    if (rule == Rule::atomic_req && context().machine == Machine::hmb) {
      // There it overtakes younger loads as it is sent, and the block has to see that.
      atomic_is_due_ = !fail_sc_at_will();
    } else {
      commit(*rule);
    }
    return true;
  }

  LoadQueuePins& queue_;
  Clock& clock_;
  unsigned number_;
  PairBins& pairs_;
  PairBins& flushed_issues_;
  Stalls stalls_;
  std::deque<Response> responses_;
  bool atomic_is_due_ = false;

  // Of this cycle. An access stays until the block takes it.
  Access access_;
  std::optional<Rule> retirement_;
  unsigned events_ = 0;
  bool is_clocked_ = false;
  bool has_more_rules_ = false;
};

}  // namespace

std::unique_ptr<ProcessorModule> make_rtl_core(RunContext& context, RtlSimulator& simulator,
                                               const RtlSource& load_queue, CoreId core) {
  auto pins = std::make_unique<LoadQueuePins>(
      simulator.make(load_queue, fmt::format("load_queue{}", core)));
  return std::make_unique<RtlCore>(fmt::format("core{}", core).c_str(), context, simulator, core,
                                   std::move(pins));
}

}  // namespace i2e
