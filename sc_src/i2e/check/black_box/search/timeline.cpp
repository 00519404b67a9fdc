#include "i2e/check/black_box/search/timeline.h"

#include <algorithm>
#include <numeric>
#include <queue>

#include "i2e/check/black_box/graph/paths.h"
#include "i2e/check/black_box/search/estimate.h"

namespace i2e::black_box {
namespace {

// Keys leave this much room between lines.
constexpr Timeline::Key kLine = 1 << 20;

void sort_uniquely(std::vector<Id>& ids) {
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
}

}  // namespace

void Timeline::Nogood::absorb(const Nogood& other) {
  assumptions.insert(assumptions.end(), other.assumptions.begin(), other.assumptions.end());
  evidence.ops.insert(evidence.ops.end(), other.evidence.ops.begin(), other.evidence.ops.end());
  evidence.edges.insert(evidence.edges.end(), other.evidence.edges.begin(),
                        other.evidence.edges.end());
}

void Timeline::Nogood::tidy() {
  constexpr std::size_t kMostEvidence = 256;
  sort_uniquely(assumptions);
  for (std::vector<Id>* ids : {&evidence.ops, &evidence.edges}) {
    sort_uniquely(*ids);
    if (ids->size() > kMostEvidence) ids->erase(ids->begin(), ids->end() - kMostEvidence);
  }
}

Timeline::Timeline(const OrderGraph& graph, Start start, std::span<const std::uint64_t> ranks,
                   Budget& budget, std::function<void(Id, Key)> will_move)
    : graph_(graph),
      budget_(budget),
      will_move_(std::move(will_move)),
      keys_(graph.nodes.size()),
      pins_(graph.nodes.size()),
      first_dependent_(graph.nodes.size(), kNone) {
  for (const Side side : {forward, backward}) {
    first_order_[side].resize(keys_.size(), kNone);
    visit_of_[side].resize(keys_.size());
  }
  budget_.spend(4 * (graph.nodes.size() + graph.edges.size()));
  if (start == Start::nodes) {
    std::ranges::transform(ranks, keys_.begin(), [](Key rank) { return kLine * rank; });
  } else if (start == Start::lines) {
    start_from_lines(topological_order(graph));
  } else {
    start_from_writes(topological_order(graph),
                      ranks.first(start == Start::writes ? ranks.size() : 0));
  }
}

// Calls `take` with each neighbour, and the edge or the order that leads there.
template <class Take>
void Timeline::for_each_neighbour(Id node, Side side, Take take) {
  const bool out = side == forward;
  for (Id e = out ? graph_.nodes[node].first_out : graph_.nodes[node].first_in; e != kNone;) {
    const Edge& edge = graph_.edges[e];
    take(out ? edge.to : edge.from, e, kNone);
    e = out ? edge.next_out : edge.next_in;
  }
  for (Id* link = &first_order_[side][node]; *link != kNone;) {
    Order& order = orders_[*link];
    Id& next = out ? order.next_out : order.next_in;
    if (!order.is_held) {
      *link = next;
      continue;
    }
    take(out ? order.literal.second : order.literal.first, kNone, *link);
    link = &next;
  }
}

// Each node is as near to its line as the edges and the other pins allow.
void Timeline::start_from_lines(std::span<const Id> sorted) {
  is_pinned_ = true;
  const std::vector<Op>& ops = graph_.trace.ops;
  for (Id op = 0; op < ops.size(); ++op) {
    if (!ops[op].has_core() || ops[op].cell == kNone) continue;
    pins_[graph_.sampled_at(op)] =
        (ops[op].writes() ? kNotEarlier : 0) | (ops[op].kind != OpKind::store ? kNotLater : 0);
  }
  std::vector<Id> earliest(keys_.size());
  for (const Id node : sorted) {
    for_each_neighbour(node, backward, [&](Id from, Id, Id) {
      earliest[node] = std::max(earliest[node], earliest[from]);
    });
    if (earliest[node] > graph_.op_of(node)) pins_[node] &= ~kNotLater;
    if ((pins_[node] & kNotEarlier) != 0)
      earliest[node] = std::max(earliest[node], graph_.op_of(node));
  }
  std::vector<Id> latest(keys_.size(), kNone);
  for (std::size_t n = sorted.size(); n-- > 0;) {
    const Id node = sorted[n];
    if ((pins_[node] & kNotLater) != 0) latest[node] = graph_.op_of(node);
    for_each_neighbour(node, forward,
                       [&](Id to, Id, Id) { latest[node] = std::min(latest[node], latest[to]); });
  }
  for (const Id node : sorted) {
    const bool is_access = pins_[node] != 0;
    keys_[node] = kLine * (is_access ? std::min(graph_.op_of(node), latest[node]) : 0);
    for_each_neighbour(node, backward, [&](Id from, Id, Id) {
      keys_[node] = std::max(keys_[node], keys_[from] + 1);
    });
  }
}

// The writes keep the order given, and all else is where the cores' pace suggests.
void Timeline::start_from_writes(std::span<const Id> sorted,
                                 std::span<const std::uint64_t> write_order) {
  const Times times = goes_core_by_core(graph_.trace.ops) ? Times::from_pace(graph_, sorted)
                                                          : Times::from_lines(graph_, sorted);
  std::vector<Id> tenures(write_order.size());
  std::ranges::iota(tenures, 0);
  std::ranges::sort(tenures, {}, [&](Id tenure) {
    return std::pair(graph_.tenures[tenure].cell, write_order[tenure]);
  });
  std::vector<Id> waiting = in_degrees(graph_);
  std::vector<Id> next_write(keys_.size(), kNone);
  for (std::size_t n = 1; n < tenures.size(); ++n) {
    const Tenure& first = graph_.tenures[tenures[n - 1]];
    const Tenure& second = graph_.tenures[tenures[n]];
    if (first.cell == second.cell) ++waiting[next_write[first.end] = second.start];
  }
  using Ready = std::pair<float, Id>;
  std::priority_queue<Ready, std::vector<Ready>, std::greater<>> ready;
  for (Id node = 0; node < waiting.size(); ++node) {
    if (waiting[node] == 0) ready.emplace(times[node], node);
  }
  const auto follow = [&](Id to, Id, Id) {
    if (--waiting[to] == 0) ready.emplace(times[to], to);
  };
  for (Key key = 0; !ready.empty(); key += kLine) {
    const Id node = ready.top().second;
    ready.pop();
    keys_[node] = key;
    for_each_neighbour(node, forward, follow);
    if (next_write[node] != kNone) follow(next_write[node], kNone, kNone);
  }
}

bool Timeline::repair(std::vector<Literal>& clause, std::vector<Id> ops) {
  const auto distance = [&](const Literal& one) {
    return std::pair(key(one.first) - key(one.second), one.first);
  };
  std::ranges::stable_sort(clause, {}, distance);
  if (is_restless_ && clause.size() > 1 && random_.one_in(5)) {
    std::swap(clause[0], clause[random_.between(1, clause.size() == 2 ? 1 : 2)]);
  }
  Nogood nogood = {.evidence = {std::move(ops)}};
  for (const Literal& literal : clause) {
    if (is_blocked(literal, nogood)) continue;
    const bool is_forced = &literal == &clause.back();
    assume(literal, is_forced ? std::make_unique<Nogood>(std::move(nogood)) : nullptr);
    return true;
  }
  return resolve(std::move(nogood));
}

// Searches forward from the second node and backward from the first, among the nodes between them.
bool Timeline::is_blocked(Literal literal, Nogood& nogood) {
  for (Wave& wave : waves_) {
    wave.visits.clear();
    wave.deferred.clear();
    wave.next = wave.next_deferred = 0;
    wave.pinned = kNone;
  }
  if (reach(forward, {literal.second, kNone, kNone, kNone}, nogood) ||
      reach(backward, {literal.first, kNone, kNone, kNone}, nogood)) {
    return true;
  }
  // Without pins, it is enough to know all that one side would have to move.
  while (is_pinned_ ? !waves_[forward].is_over() || !waves_[backward].is_over()
                    : !waves_[forward].is_over() && !waves_[backward].is_over()) {
    if (advance(forward, literal, nogood) || advance(backward, literal, nogood)) return true;
  }
  return false;
}

bool Timeline::advance(Side side, Literal literal, Nogood& nogood) {
  Wave& wave = waves_[side];
  if (wave.next == wave.visits.size()) {
    return !wave.is_over() && reach(side, wave.deferred[wave.next_deferred++], nogood);
  }
  const Id parent = wave.next++;
  bool blocks = false;
  for_each_neighbour(wave.visits[parent].node, side, [&](Id node, Id edge, Id order) {
    budget_.spend(2);
    if (blocks || keys_[node] > keys_[literal.first] || keys_[node] < keys_[literal.second]) return;
    if (order != kNone) return wave.deferred.push_back({node, parent, edge, order});
    blocks = reach(side, {node, parent, edge, order}, nogood);
  });
  return blocks;
}

// True if the waves meet, or have found pins that keep them apart.
bool Timeline::reach(Side side, const Visit& visit, Nogood& nogood) {
  const auto find = [&](Side of) {
    const Id index = visit_of_[of][visit.node];
    const std::vector<Visit>& visits = waves_[of].visits;
    return index < visits.size() && visits[index].node == visit.node ? index : kNone;
  };
  if (find(side) != kNone) return false;
  Wave& wave = waves_[side];
  const Id index = visit_of_[side][visit.node] = wave.visits.size();
  wave.visits.push_back(visit);
  const Side other = side == forward ? backward : forward;
  if (const Id met = find(other); met != kNone) {
    add_path(side, index, nogood);
    add_path(other, met, nogood);
    return true;
  }
  if ((pins_[visit.node] & (side == forward ? kNotLater : kNotEarlier)) == 0) return false;
  const Id line = graph_.op_of(visit.node);
  if (wave.pinned != kNone &&
      (side == forward ? line >= pinned_line(side) : line <= pinned_line(side))) {
    return false;
  }
  wave.pinned = index;
  if (waves_[other].pinned == kNone || pinned_line(backward) <= pinned_line(forward)) return false;
  for (const Side each : {forward, backward}) {
    add_path(each, waves_[each].pinned, nogood);
    nogood.assumptions.push_back(waves_[each].visits[waves_[each].pinned].node);
  }
  return true;
}

Id Timeline::pinned_line(Side side) const {
  return graph_.op_of(waves_[side].visits[waves_[side].pinned].node);
}

void Timeline::add_path(Side side, Id visit, Nogood& nogood) const {
  for (; visit != kNone; visit = waves_[side].visits[visit].parent) {
    const Visit& step = waves_[side].visits[visit];
    if (step.edge != kNone) nogood.evidence.edges.push_back(step.edge);
    if (step.order != kNone) nogood.assumptions.push_back(keys_.size() + step.order);
  }
}

// Follows a call of is_blocked that found nothing in the way.
void Timeline::assume(Literal literal, std::unique_ptr<Nogood> reason) {
  const auto [first, second] = literal;
  // Machines run reads early and writes late, so those are the moves to prefer.
  const bool moves_first =
      is_pinned_ ? !graph_.trace.ops[graph_.op_of(first)].writes() : waves_[backward].is_over();
  Key pivot = moves_first ? keys_[second] - 1 : keys_[first];
  if (waves_[forward].pinned != kNone)
    pivot = std::min(pivot, kLine * pinned_line(forward) + kLine / 4);
  if (waves_[backward].pinned != kNone)
    pivot = std::max(pivot, kLine * pinned_line(backward) - kLine / 4);
  push(first, pivot, backward);
  push(second, keys_[first] + 1, forward);

  const Id id = orders_.size();
  if (reason) {
    reason->tidy();
    budget_.spend(reason->assumptions.size() + reason->evidence.edges.size());
    for (const Id ground : reason->assumptions) {
      dependents_.push_back({id, std::exchange(first_dependent_[ground], dependents_.size())});
    }
  }
  orders_.push_back({literal, std::exchange(first_order_[forward][first], id),
                     std::exchange(first_order_[backward][second], id), true, std::move(reason)});
  first_dependent_.push_back(kNone);
}

// Moves the node at least as far as `key`, and whatever must stay ahead of it.
void Timeline::push(Id node, Key key, Side side) {
  const Key sign = side == forward ? 1 : -1;
  // The nearest node comes first, so each moves once.
  using Push = std::tuple<Key, Key, Id>;
  std::priority_queue<Push> pushes;
  const auto add = [&](Id next, Key to) {
    if (sign * keys_[next] < sign * to) pushes.emplace(-sign * keys_[next], sign * to, next);
  };
  for (add(node, key); !pushes.empty();) {
    const Key to = sign * std::get<1>(pushes.top());
    const Id moved = std::get<2>(pushes.top());
    pushes.pop();
    budget_.spend(8);
    if (sign * keys_[moved] >= sign * to) continue;
    will_move_(moved, to);
    keys_[moved] = to;
    for_each_neighbour(moved, side, [&](Id next, Id, Id) { add(next, to + sign); });
  }
}

bool Timeline::resolve(Nogood nogood) {
  ++conflicts_;
  for (;;) {
    nogood.tidy();
    budget_.spend(20 + 2 * (nogood.assumptions.size() + nogood.evidence.edges.size()));
    if (nogood.assumptions.empty()) {
      refutation_ = std::move(nogood.evidence);
      return false;
    }
    const Id latest = nogood.assumptions.back();
    if (latest < keys_.size()) {
      ++pin_conflicts_;
      for (const Id pin : nogood.assumptions) retract(pin);
      return true;
    }
    nogood.assumptions.pop_back();
    const Order& order = orders_[latest - keys_.size()];
    if (order.reason) {
      nogood.absorb(*order.reason);
      continue;
    }
    const Literal opposite = {order.literal.second, order.literal.first};
    retract(latest);
    if (is_blocked(opposite, nogood)) continue;
    assume(opposite, std::make_unique<Nogood>(std::move(nogood)));
    return true;
  }
}

void Timeline::retract(Id assumption) {
  for (std::vector<Id> open = {assumption}; !open.empty();) {
    const Id id = open.back();
    open.pop_back();
    if (id < keys_.size()) {
      pins_[id] = 0;
    } else {
      orders_[id - keys_.size()].is_held = false;
      orders_[id - keys_.size()].reason.reset();
    }
    for (Id entry = std::exchange(first_dependent_[id], kNone); entry != kNone;
         entry = dependents_[entry][1]) {
      open.push_back(keys_.size() + dependents_[entry][0]);
    }
  }
}

void Timeline::restart() {
  is_restless_ = true;
  for (; forgotten_ < orders_.size(); ++forgotten_) {
    if (orders_[forgotten_].is_held && !orders_[forgotten_].reason)
      retract(keys_.size() + forgotten_);
  }
}

void Timeline::drop_pins() {
  if (!std::exchange(is_pinned_, false)) return;
  for (Id node = 0; node < keys_.size(); ++node) {
    if (pins_[node] != 0) retract(node);
  }
}

}  // namespace i2e::black_box
