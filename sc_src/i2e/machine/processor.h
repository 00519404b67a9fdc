#pragma once

#include <optional>

#include "i2e/base/event.h"
#include "i2e/machine/coverage.h"
#include "i2e/machine/ordering_logic.h"
#include "i2e/machine/rob.h"

namespace i2e {

// The rules of OOO^VP, OOO^D and OOO^S over one core's state, which it does not own. A rule that
// calls the memory system returns the request for the caller to deliver.
class Processor {
 public:
  Processor(Machine machine, Rob& rob, OrderingLogic& order, Coverage& coverage)
      : machine_(machine), rob_(rob), order_(order), coverage_(coverage) {}

  void reset(const Thread& thread, CoreId core, unsigned rob_size, Sizing sizing = Sizing::whole);

  bool can_fetch() const { return rob_.pcr < rob_.code_size() && !rob_.full(); }
  // `npc` is the branch predictor's guess.
  Slot fetch(Pc npc);

  // Entries whose operands are ready for NmEx, LdAddr or StEx.
  Mask executable() const { return rob_.unexecuted & ~rob_.blocked; }
  Rule execute_rule(Slot slot) const;
  void execute(Slot slot);

  bool can_predict(Slot slot) const;
  void ld_pred(Slot slot, Word result);

  Mask issuable() const { return order_.issuable(); }
  // LdBypass, or else LdReq.
  std::optional<Request> ld_issue(Slot slot);

  // What the commit slot is ready for: nm_ld_rec_com, st_com, com_req or atomic_req.
  std::optional<Rule> commit_rule() const;
  Observation nm_ld_rec_com();
  Observation st_com(Request& store);
  // ComReq and AtomReq. The instruction retires on the response.
  Request head_request();
  // An SC in the commit slot may always fail, and must where the core knows it has no reservation.
  bool sc_must_fail() const;
  Observation sc_fail();

  // respLd.
  void resp_ld(const Response& response);
  // The response to head_request().
  Observation resp_head(const Response& response);

 private:
  void nm_ex(Slot slot);
  void ld_addr(Slot slot);
  void st_ex(Slot slot);

  // Faulty ordering logic may accept a response for any other entry.
  bool awaits_value(Slot slot) const;
  // Sets a result, and flushes what ran ahead on a different prediction. True if nothing did.
  bool resolve(Slot slot, Word result);
  bool finish_load(Slot slot, Word value, Tag from);
  void apply(Kill kill, Point on_kill, Point on_replay);
  void flush(Mask victims, Pc pc, Point cause);
  Observation retire_atomic(const Response& response);
  Request request_of_head() const;
  Observation describe_head(EventKind kind) const;
  void deq();

  const RobEntry& head() const { return rob_.entries[rob_.head()]; }

  Machine machine_;
  Rob& rob_;
  OrderingLogic& order_;
  Coverage& coverage_;
};

inline Rule Processor::execute_rule(Slot slot) const {
  const Kind kind = rob_.entries[slot].ins->kind;
  return kind == Kind::nm ? Rule::nm_ex : kind == Kind::load ? Rule::ld_addr : Rule::st_ex;
}

inline bool Processor::can_predict(Slot slot) const {
  if (!predicts_values(machine_) || !has(rob_.live & ~rob_.valued, slot)) return false;
  const Kind kind = rob_.entries[slot].ins->kind;
  return kind == Kind::load || is_atomic(kind);
}

inline std::optional<Rule> Processor::commit_rule() const {
  if (rob_.live == 0 || rob_.head_requested) return std::nullopt;
  const Kind kind = head().ins->kind;
  if (kind == Kind::commit) return Rule::com_req;
  if (is_atomic(kind)) return Rule::atomic_req;
  if (!has(rob_.done, rob_.head())) return std::nullopt;
  return kind == Kind::store ? Rule::st_com : Rule::nm_ld_rec_com;
}

}  // namespace i2e
