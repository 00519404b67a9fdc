#include "i2e/explore/machine/moves.h"

#include <algorithm>

namespace i2e::explore {
namespace {

// Each turn of a loop that is fetched on a guess doubles the states. Like a real core, the searched
// one has room for only so many unresolved branches.
bool can_fetch(const Rob& rob, const Processor& processor) {
  constexpr unsigned kUnresolvedTurns = 2;
  if (!processor.can_fetch()) return false;
  unsigned turns = 0;
  if (rob.thread->code[rob.pcr].flow != Flow::next) {
    for (const Slot slot : each(rob.unexecuted)) turns += rob.entries[slot].pc == rob.pcr ? 1 : 0;
  }
  return turns < kUnresolvedTurns;
}

const Instruction& head_of(const Rob& rob) { return *rob.entries[rob.head()].ins; }

}  // namespace

MoveLister::MoveLister(MachineRules& rules, const Predictions& predictions, bool plain)
    : rules_(rules),
      predictions_(predictions),
      plain_(plain),
      on_hmb_(rules.machine() == Machine::hmb) {
  const Topology& tree = rules.topology();
  for (CoreId core = 0; core < tree.port.size(); ++core) {
    if (std::ranges::count(tree.port, tree.port[core]) == 1 &&
        !std::ranges::contains(tree.parent, tree.port[core])) {
      private_ports_ |= bit(core);
    }
  }
}

void MoveLister::list(MachineState& state, std::vector<Move>& moves) {
  moves.clear();
  if (plain_) return list_plain(state, moves);
  if (list_guesses(state, moves)) return;
  for (CoreId core = 0; core < state.cores.size(); ++core) list_visible(state, core, moves);
  for (std::uint16_t unit = 0; unit < state.segments.size(); ++unit) {
    const std::vector<Request>& requests = state.segments[unit].requests();
    for (Slot position = 0; position < requests.size(); ++position) {
      const Extent bytes = requests[position].bytes();
      const auto first = std::ranges::find_if(
          requests, [bytes](const Request& one) { return one.bytes().overlaps(bytes); });
      const bool leads = first == requests.begin() + position || first->kind == Kind::commit;
      if (leads || requests[position].kind == Kind::commit) {
        moves.push_back({Move::flow, unit, position});
      }
      if (requests[position].kind == Kind::load && first != requests.begin() + position) {
        moves.push_back({Move::bypass, unit, position});
      }
    }
  }
}

void MoveLister::list_plain(MachineState& state, std::vector<Move>& moves) {
  for (CoreId id = 0; id < state.cores.size(); ++id) {
    MachineState::Core& core = state.cores[id];
    const Processor processor = rules_.processor(state, id);
    if (can_fetch(core.rob, processor)) list_fetches(core.rob, moves);
    for (const Slot slot : each(processor.executable())) moves.push_back({Move::execute, id, slot});
    for (const Slot slot : each(core.rob.live)) {
      if (!processor.can_predict(slot)) continue;
      for (const Word value : predictions_.of(id, core.rob.entries[slot].pc)) {
        moves.push_back({Move::predict, id, slot, value});
      }
    }
    if (rules_.has_room(state, id, Kind::load)) {
      for (const Slot slot : each(processor.issuable())) moves.push_back({Move::issue, id, slot});
    }
    if (const std::optional<Rule> rule = processor.commit_rule()) {
      const Kind kind = head_of(core.rob).kind;
      if (kind == Kind::sc) moves.push_back({Move::sc_fail, id});
      if (*rule == Rule::nm_ld_rec_com ||
          (rules_.has_room(state, id, kind) && (kind != Kind::sc || !processor.sc_must_fail()))) {
        moves.push_back({Move::commit, id});
      }
    }
    if (core.buffer.holds_request()) moves.push_back({Move::release, id});
    if (state.ccm.has_room(id)) {
      for (const Slot entry : each(core.buffer.drainable())) {
        moves.push_back({Move::st_req, id, entry});
      }
    }
    for (const Slot entry : each(state.ccm.waiting(id))) moves.push_back({Move::serve, id, entry});
  }
  for (std::uint16_t unit = 0; unit < state.segments.size(); ++unit) {
    const Segment& segment = state.segments[unit];
    if (!segment.requests().empty() && rules_.can_flow(state, unit)) {
      moves.push_back({Move::flow, unit});
    }
    for (Slot position = 1; position < segment.requests().size(); ++position) {
      if (segment.can_reorder(position)) moves.push_back({Move::reorder, unit, position});
      if (segment.can_bypass(position)) moves.push_back({Move::bypass, unit, position});
    }
  }
}

void MoveLister::list_fetches(const Rob& rob, std::vector<Move>& moves) const {
  const Instruction& ins = rob.thread->code[rob.pcr];
  const auto guess = [&](Pc npc) { moves.push_back({Move::fetch, rob.core, 0, npc}); };
  if (ins.flow == Flow::indirect) {
    for (const Word npc : predictions_.of(rob.core, rob.pcr)) guess(npc);
    return;
  }
  // The last is tried first, and leaving a loop finds some final states even if there is no end.
  if (ins.flow != Flow::next) guess(ins.target);
  if (ins.flow != Flow::jump) guess(rob.pcr + 1);
}

// A guess commutes with every other move, so one core's guesses are all that a state needs.
bool MoveLister::list_guesses(MachineState& state, std::vector<Move>& moves) {
  for (CoreId core = 0; core < state.cores.size() && moves.empty(); ++core) {
    const Rob& rob = state.cores[core].rob;
    if (const Slot slot = awaiting_guess(rob); slot != kNoSlot) {
      for (const Word value : predictions_.of(core, rob.entries[slot].pc)) {
        moves.push_back({Move::predict, core, slot, value});
      }
    } else if (can_fetch(rob, rules_.processor(state, core))) {
      list_fetches(rob, moves);
    }
  }
  return !moves.empty();
}

Slot MoveLister::awaiting_guess(const Rob& rob) const {
  if (rob.live == 0) return kNoSlot;
  const Slot youngest = rob.ring.youngest(rob.live);
  const RobEntry& entry = rob.entries[youngest];
  const bool wanted = entry.ins->kind != Kind::nm && !predictions_.of(rob.core, entry.pc).empty();
  return wanted && !has(rob.valued, youngest) ? youngest : kNoSlot;
}

void MoveLister::list_visible(MachineState& state, CoreId core, std::vector<Move>& moves) {
  const Processor processor = rules_.processor(state, core);
  if (rules_.has_room(state, core, Kind::load)) {
    for (const Slot slot : each(worth_issuing(state, core))) {
      moves.push_back({Move::issue, core, slot, Move::flow});
      if (has(private_ports_, core)) moves.push_back({Move::issue, core, slot, Move::bypass});
    }
  }
  for (const Slot entry : each(state.cores[core].buffer.drainable())) {
    moves.push_back({Move::st_req, core, entry});
  }
  if (!processor.commit_rule()) return;
  const Kind kind = head_of(state.cores[core].rob).kind;
  if (kind == Kind::sc) moves.push_back({Move::sc_fail, core});
  if ((on_hmb_ || is_atomic(kind)) && rules_.has_room(state, core, kind) &&
      (kind != Kind::sc || !processor.sc_must_fail())) {
    moves.push_back({Move::commit, core, 0, Move::flow});
  }
}

// A load that goes before an older one of its address survives only if both read one store, and
// then the older one may as well go first.
Mask MoveLister::worth_issuing(MachineState& state, CoreId core) {
  const Rob& rob = state.cores[core].rob;
  const Mask issuable = rules_.processor(state, core).issuable();
  Mask worth = issuable;
  for (const Slot slot : each(issuable)) {
    const Extent bytes = rob.entries[slot].bytes();
    Mask in_the_way = 0;
    for (const Slot older : each((issuable | rob.done) & rob.ring.older_than(slot))) {
      const RobEntry& entry = rob.entries[older];
      if (has(issuable, older) ? entry.bytes() == bytes
                               : entry.ins->kind == Kind::store && entry.bytes().overlaps(bytes)) {
        in_the_way |= bit(older);
      }
    }
    if (in_the_way != 0 && has(issuable, rob.ring.youngest(in_the_way))) worth &= ~bit(slot);
  }
  return worth;
}

}  // namespace i2e::explore
