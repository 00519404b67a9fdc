#pragma once

#include <memory>
#include <optional>

#include "i2e/machine/processor.h"
#include "i2e/platform/scheduling/timers.h"
#include "i2e/platform/sockets/initiator_port.h"

namespace i2e {

// An out-of-order core. It runs its thread of the context's program, if there is one.
class ProcessorModule : public Block, InitiatorPort::Client {
 public:
  ProcessorModule(const sc_core::sc_module_name& name, RunContext& context, CoreId core,
                  std::unique_ptr<OrderingLogic> order);

  InitiatorPort downstream;
  EventPort events;  // each instruction as it retires

  std::string waiting_for() const override;
  bool idle() const override;

  const std::vector<Word>& registers() const { return rob_.rf; }
  // An indirect jump has left the thread's code.
  bool strayed() const { return rob_.pcr == kBadPc; }

 protected:
  // A loop that needs no memory would otherwise never return to the kernel.
  static constexpr unsigned kRoundsPerStep = 64;

  void start_thread(unsigned rob_size);

  // The rules whose wait is over. Each gives a newly enabled rule its wait.
  bool fetch_is_ripe(Ticks now, bool allowed = true);
  Mask ripe_executions(Ticks now);
  Mask ripe_loads(Ticks now);
  std::optional<Rule> ripe_commit(Ticks now);
  // When the next wait runs out.
  Ticks next_timer() const;

  // These fire them, and make the free choices that go with them.
  void fetch();
  void execute(Slot slot);
  void issue(Slot slot);
  void commit(Rule rule);
  // For an atomic in the commit slot. False if it has to be sent.
  bool fail_sc_at_will();
  void receive(const Response& response);

  Rob rob_;
  std::unique_ptr<OrderingLogic> order_;
  Processor rules_;

 private:
  void restart() override { start_thread(context().sizes.rob); }
  void step() override { advance(true); }
  void on_response(const Response& response, unsigned port) override;

  void advance(bool may_send);
  void execute_stage(Ticks now);
  void issue_stage(Ticks now);
  void commit_stage(Ticks now);

  bool can_send();
  // Some rule is enabled and has not been given its wait yet.
  bool has_untimed_rule() const;
  Mask issuable() const { return rules_.issuable() & rob_.live; }

  Ticks fetch_delay();
  Pc predict_branch();
  void predict_value(Slot slot);
  Word& last_result(Addr address) { return last_results_[(address * 0x9e3779b97f4a7c15) >> 60]; }

  CoreId core_;
  Timers<1> fetch_timer_;
  Timers<> execute_timers_;
  Timers<> issue_timers_;
  Timers<1> commit_timer_;
  bool stepping_ = false;
  bool may_send_ = false;
  bool send_put_off_ = false;

  bool looped_ = false;  // the last fetch went backwards
  Ticks loops_ = 0;
  Pc last_loop_ = kBadPc;                   // the last branch that retired going backwards
  std::array<Word, 16> last_results_ = {};  // of loads, by a hash of the address
  std::optional<Addr> reserved_in_memory_;  // by the last LR, if no SC was sent since
};

}  // namespace i2e
