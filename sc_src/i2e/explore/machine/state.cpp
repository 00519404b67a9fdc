#include "i2e/explore/machine/state.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace i2e::explore {

MachineRules::MachineRules(const Program& program, Machine machine, Topology topology, Sizes sizes,
                           bool holds_stray)
    : program_(program),
      machine_(machine),
      topology_(std::move(topology)),
      sizes_(sizes),
      holds_stray_(holds_stray) {
  if (!program.refusal_beyond_sc.empty()) throw InputError(program.refusal_beyond_sc);
  check_lanes(program);
}

MachineState MachineRules::initial() {
  MachineState state;
  state.cores.resize(program_.threads.size());
  for (CoreId core = 0; core < state.cores.size(); ++core) {
    const Thread& thread = program_.threads[core];
    // Entries that can never be used would only be copied along.
    const std::size_t useful = may_loop(thread.code) ? kMaxSlots : thread.code.size();
    processor(state, core)
        .reset(thread, core, std::clamp<std::size_t>(useful, 1, sizes_.rob), program_.sizing);
    state.cores[core].buffer.reset(sizes_.store_buffer);
  }
  state.segments.resize(topology_.parent.size());
  for (Segment& segment : state.segments) segment.reset(sizes_.segment);
  state.ccm.reset(program_, state.cores.size(), sizes_.request_buffer);
  return state;
}

bool MachineRules::is_final(const MachineState& state) const {
  for (CoreId id = 0; id < state.cores.size(); ++id) {
    const MachineState::Core& core = state.cores[id];
    if (core.rob.live != 0 || core.rob.pcr != core.rob.code_size() || core.buffer.size() != 0) {
      return false;
    }
  }
  return std::ranges::all_of(state.segments,
                             [](const Segment& segment) { return segment.requests().empty(); });
}

bool MachineRules::has_room(const MachineState& state, CoreId core, Kind kind) const {
  if (machine_ == Machine::hmb) {
    return state.segments[topology_.port[core]].requests().size() < sizes_.segment;
  }
  if (kind == Kind::store) return state.cores[core].buffer.size() < sizes_.store_buffer;
  return kind != Kind::load || state.ccm.has_room(core);
}

bool MachineRules::can_flow(const MachineState& state, unsigned segment) const {
  const int parent = topology_.parent[segment];
  return parent == Topology::kMemory || state.segments[parent].requests().size() < sizes_.segment;
}

void MachineRules::fire(MachineState& state, const Move& move) {
  witness_ == nullptr ? fire_silently(state, move) : fire_recorded(state, move);
}

void MachineRules::fire_silently(MachineState& state, const Move& move) {
  if (move.type < Move::reorder) return fire_core(state, move);
  Segment& segment = state.segments[move.unit];
  if (move.type == Move::reorder) {
    coverage_.hit(Rule::hmb_reorder);
    segment.reorder(move.index);
  } else if (move.type == Move::bypass) {
    coverage_.hit(Rule::hmb_bypass);
    deliver(state, segment.bypass(move.index));
  } else {
    coverage_.hit(Rule::hmb_flow);
    const Request request = segment.flow();
    if (const int parent = topology_.parent[move.unit]; parent != Topology::kMemory) {
      state.segments[parent].push(request);
    } else {
      complete(state, state.ccm.serve(0, state.ccm.accept(0, request)));
    }
  }
}

void MachineRules::fire_core(MachineState& state, const Move& move) {
  const CoreId id = move.unit;
  MachineState::Core& core = state.cores[id];
  Processor rules = processor(state, id);
  switch (move.type) {
    case Move::fetch: rules.fetch(move.value); break;
    case Move::execute: rules.execute(move.index); break;
    case Move::predict: rules.ld_pred(move.index, move.value); break;
    case Move::issue:
      last_resolved_ = {id, move.index};
      if (const auto request = rules.ld_issue(move.index)) send(state, *request);
      break;
    case Move::commit: commit(state, id); break;
    case Move::sc_fail:
      last_resolved_ = {id, core.rob.head()};
      report(state, rules.sc_fail());
      break;
    case Move::release: carry_out(state, core.buffer.release(state.ccm.has_room(id))); break;
    case Move::st_req:
      coverage_.hit(Rule::st_req);
      state.ccm.accept(id, core.buffer.st_req(move.index));
      break;
    default: {
      const Service service = state.ccm.serve(id, move.index);
      coverage_.hit(ccm_rule(service.request.kind));
      complete(state, service);
    }
  }
}

void MachineRules::commit(MachineState& state, CoreId core) {
  Processor rules = processor(state, core);
  Rob& rob = state.cores[core].rob;
  const RobEntry& head = rob.entries[rob.head()];
  if (head.npc == kBadPc) {
    note_stray(state, {0, head.pc, core});
    rob.pcr = rob.code_size();
  }
  if (head.ins->kind == Kind::store) {
    Request store;
    report(state, rules.st_com(store));
    send(state, store);
  } else if (rules.commit_rule() == Rule::nm_ld_rec_com) {
    report(state, rules.nm_ld_rec_com());
  } else {
    send(state, rules.head_request());
  }
}

void MachineRules::send(MachineState& state, const Request& request) {
  if (machine_ == Machine::hmb) {
    state.segments[topology_.port[request.core]].push(request);
  } else {
    carry_out(state,
              state.cores[request.core].buffer.offer(request, state.ccm.has_room(request.core)));
  }
}

void MachineRules::carry_out(MachineState& state, const Handling& handling) {
  if (handling.action == Handling::pass) state.ccm.accept(handling.request.core, handling.request);
  if (handling.action != Handling::answer) return;
  if (handling.response.origin == Origin::store_buffer && handling.response.kind == Kind::load) {
    coverage_.hit(Rule::ld_bypass);
  }
  deliver(state, handling.response);
}

void MachineRules::complete(MachineState& state, const Service& service) {
  if (service.request.kind == Kind::store)
    report(state, perform_of(service.request, program_.size_in_events(service.request.size)));
  if (machine_ != Machine::hmb) {
    carry_out(state, state.cores[service.request.core].buffer.respond(service.response));
  } else if (service.request.kind != Kind::store) {
    deliver(state, service.response);
  }
}

void MachineRules::deliver(MachineState& state, const Response& response) {
  last_resolved_ = {response.core, response.slot};
  Processor rules = processor(state, response.core);
  response.kind == Kind::load ? rules.resp_ld(response) : report(state, rules.resp_head(response));
}

void MachineRules::report(MachineState& state, const Observation& seen) {
  const Event& event = seen.event;
  if (event.kind != EventKind::perform &&
      is_access(program_.threads[event.core].code[event.pc].kind)) {
    if (is_astray(program_, event.address)) {
      note_stray(state, {event.address, static_cast<Pc>(event.pc), event.core});
    } else {
      check_bytes(program_, event.core, event.pc, event.address);
    }
  }
  if (witness_ != nullptr) witness_->events.push_back(seen);
}

void MachineRules::note_stray(MachineState& state, const Stray& stray) const {
  if (!holds_stray_) refuse(program_, stray);
  if (!state.stray) state.stray = stray;
}

std::uint64_t MachineRules::undone() const {
  const auto first = coverage_.points.begin();
  return std::accumulate(first, first + static_cast<unsigned>(Point::replay_by_atomic) + 1,
                         std::uint64_t{0});
}

void MachineRules::fire_recorded(MachineState& state, const Move& move) {
  const Coverage before = coverage_;
  Witness::Step step = {.core = move.type < Move::reorder ? move.unit : -1,
                        .action = describe(*this, state, move)};
  fire_silently(state, move);
  // The rules count themselves. Of several, the memory system's names the step, and a load that the
  // store buffer answered was an LdBypass.
  Rule fired = Rule::atomic_req;
  for (unsigned rule = 0; rule < kRuleCount; ++rule) {
    if (coverage_.rules[rule] != before.rules[rule]) fired = static_cast<Rule>(rule);
  }
  if (coverage_[Rule::ld_bypass] != before[Rule::ld_bypass]) fired = Rule::ld_bypass;
  step.rule = name_of(fired);
  step.buffers = describe(*this, state);
  witness_->steps.push_back(std::move(step));
}

}  // namespace i2e::explore
