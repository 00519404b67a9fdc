#include "i2e/explore/machine/stepper.h"

// The reduced search rests on the first step of the paper's proofs: a run with flushes or replays
// ends as some run without them does, one in which each guess was right and no load went too
// early. So it drops a run at its first flush. In the runs that remain, a step that no other core
// can see loses nothing by firing at once, and a request loses nothing by being sent only when it
// can be served. docs/exploring.md has the list.

namespace i2e::explore {
namespace {

bool needs_no_guess(const Instruction& ins, Pc pc) {
  // A backward jump is a move of its own, so that state matching sees each turn of a loop.
  if (ins.flow == Flow::jump) return ins.target > pc;
  return ins.flow == Flow::next || (ins.flow == Flow::branch && ins.target == pc + 1);
}

}  // namespace

MachineState Stepper::start() {
  MachineState state = rules_.initial();
  for (CoreId core = 0; core < state.cores.size() && !plain_; ++core) settle(state, core);
  return state;
}

bool Stepper::take(MachineState& state, const Move& move) {
  if (plain_) return fire(state, move), true;
  if (!fire_whole(state, move)) return false;
  for (CoreId core = 0; core < state.cores.size(); ++core) {
    if ((on_hmb_ || core == move.unit) && !settle(state, core)) return false;
  }
  return true;
}

// False if the move flushed or replayed something.
bool Stepper::fire(MachineState& state, const Move& move) {
  const std::uint64_t undone = rules_.undone();
  const std::uint64_t mispredictions = rules_.mispredictions();
  rules_.fire(state, move);
  if (rules_.mispredictions() != mispredictions) {
    const auto [core, slot] = rules_.last_resolved();
    const RobEntry& entry = state.cores[core].rob.entries[slot];
    predictions_.learn(core, entry.pc, entry.result);
  }
  if (rules_.undone() == undone) return true;
  if (move.type == Move::execute) {
    const RobEntry& entry = state.cores[move.unit].rob.entries[move.index];
    if (entry.ins->flow == Flow::indirect) predictions_.learn(move.unit, entry.pc, entry.npc);
  }
  return false;
}

// Fires a move together with the moves that carry its request through the core's own buffers.
bool Stepper::fire_whole(MachineState& state, const Move& move) {
  if (move.type >= Move::reorder) return sink(state, move.unit, move.index, move.type);
  const CoreId core = move.unit;
  if (lister_.has_private_port(core) && (move.type == Move::issue || move.type == Move::commit)) {
    const int segment = rules_.topology().port[core];
    const std::size_t position = state.segments[segment].requests().size();
    if (!fire(state, move)) return false;
    if (state.segments[segment].requests().size() == position) return move.value == Move::flow;
    return sink(state, segment, position, static_cast<Move::Type>(move.value));
  }
  if (!fire(state, move)) return false;
  const StoreBuffer& buffer = state.cores[core].buffer;
  if (buffer.holds_request() && (!fire(state, {Move::release, core}) || buffer.holds_request())) {
    return false;
  }
  const Mask waiting = state.ccm.waiting(core);
  return waiting == 0 || fire(state, {Move::serve, core, lowest(waiting)});
}

bool Stepper::sink(MachineState& state, unsigned segment, unsigned position, Move::Type exit) {
  const Segment& list = state.segments[segment];
  const auto unit = static_cast<std::uint16_t>(segment);
  for (auto at = static_cast<Slot>(position); at > 0; --at) {
    if (exit == Move::bypass && list.can_bypass(at)) return fire(state, {exit, unit, at});
    if (!list.can_reorder(at)) return false;
    fire(state, {Move::reorder, unit, at});
  }
  return exit == Move::flow && rules_.can_flow(state, segment) && fire(state, {exit, unit});
}

// Fires all that the core can do unseen and without a guess.
bool Stepper::settle(MachineState& state, CoreId core) {
  const Rob& rob = state.cores[core].rob;
  const Processor processor = rules_.processor(state, core);
  while (true) {
    if (const Mask ready = processor.executable()) {
      if (!fire(state, {Move::execute, core, rob.ring.oldest(ready)})) return false;
    } else if (retires_unseen(state, core)) {
      fire(state, {Move::commit, core});
      if (state.cores[core].buffer.holds_request()) fire(state, {Move::release, core});
    } else if (processor.can_fetch() && lister_.awaiting_guess(rob) == kNoSlot &&
               needs_no_guess(rob.thread->code[rob.pcr], rob.pcr)) {
      const Instruction& ins = rob.thread->code[rob.pcr];
      fire(state, {Move::fetch, core, 0, ins.flow == Flow::jump ? ins.target : rob.pcr + 1});
    } else {
      return true;
    }
  }
}

bool Stepper::retires_unseen(MachineState& state, CoreId core) {
  const std::optional<Rule> rule = rules_.processor(state, core).commit_rule();
  if (rule == Rule::st_com) {
    return (!on_hmb_ || lister_.has_private_port(core)) &&
           rules_.has_room(state, core, Kind::store);
  }
  if (rule == Rule::com_req) return !on_hmb_ && state.cores[core].buffer.size() == 0;
  return rule == Rule::nm_ld_rec_com;
}

}  // namespace i2e::explore
