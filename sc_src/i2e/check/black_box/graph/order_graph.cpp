#include "i2e/check/black_box/graph/order_graph.h"

#include <algorithm>
#include <new>
#include <numeric>
#include <utility>

namespace i2e::black_box {

[[gnu::flatten]] OrderGraph::OrderGraph(const Trace& of, Causes causes)
    : trace(of),
      keeps_causes_(causes == Causes::kept),
      has_stamps_((trace.model == Model::wmm || trace.model == Model::wmm_d) &&
                  !(trace.operands.empty() && trace.wholes.empty() && trace.choices.empty())) {
  const std::vector<Id> by_core = sorted_by_core(trace.ops);
  link_atomics(by_core);
  if (clash) return;
  first_added_ = (has_stamps_ || trace.model == Model::wmm_s ? 2 : 1) * trace.ops.size();
  nodes.reserve(first_added_ + trace.ops.size());
  nodes.resize(first_added_);
  edges.reserve(3 * first_added_ + trace.ops.size());
  if (!trace.wholes.empty()) add_spans(by_core);
  add_releases();
  add_tenures();
  if (keeps_causes_) access_before_.resize(trace.ops.size(), kNone);
  is_i2e(trace.model) ? add_i2e_order(by_core) : add_riscv_order(by_core);
  std::vector<Id> last_access(trace.initial.size(), kNone);
  for (const Id op : by_core) {
    if (trace.ops[op].cell != kNone) add_coherence(op, last_access[trace.ops[op].cell]);
  }
  add_finals();
  for (const auto [first, second] : trace.performed) {
    add_edge(exit(first), entry(second), EdgeKind::ppo, kNone, kByPerforms);
  }
}

Id OrderGraph::add_node(Id op) {
  if (nodes.size() >= Id{1} << 28) throw std::bad_alloc();
  owners_.push_back(op);
  nodes.emplace_back();
  return nodes.size() - 1;
}

std::span<const Id> OrderGraph::take_access(std::span<const Id>& ops) const {
  std::size_t count = 1;
  while (count < ops.size() && trace.is_same_access(ops[0], ops[count])) ++count;
  return std::exchange(ops, ops.subspan(count)).first(count);
}

[[gnu::noinline]] void OrderGraph::add_spans(std::span<const Id> by_core) {
  for (Id op = 0; op < trace.ops.size(); ++op) spans_.push_back({op, op});
  while (!by_core.empty()) {
    const std::span<const Id> pieces = take_access(by_core);
    const Op& head = trace.ops[pieces[0]];
    const bool shares_node = pieces.size() == 1 || (!head.writes() && !head.is_scattered);
    const Span span =
        shares_node ? spans_[pieces[0]] : Span{add_node(pieces[0]), add_node(pieces[0])};
    for (const Id piece : pieces) {
      spans_[piece] = span;
      if (shares_node) continue;
      add_edge(span.entry, piece, EdgeKind::inner, kNone);
      add_edge(piece, span.exit, EdgeKind::inner, kNone);
    }
  }
}

// An AMO directly follows the write that it read. So does an SC the write that its LR read, but for
// the core's own writes between the two.
void OrderGraph::link_atomics(std::span<const Id> by_core) {
  for (std::size_t n = 0; n < by_core.size(); ++n) {
    const Op& op = trace.ops[by_core[n]];
    if (!op.writes() || op.source == kNone) continue;
    if (op.kind == OpKind::amo) {
      link(op.source, by_core[n], by_core[n]);
      continue;
    }
    const Id reserved = trace.ops[op.source].source;
    has_loose_lr |= trace.ops[op.source].cell != op.cell || trace.ops[op.source].size > op.size;
    if (reserved == kNone || trace.ops[op.source].cell != op.cell) continue;
    Id next = by_core[n];
    for (std::size_t back = n - 1; by_core[back] != op.source; --back) {
      const Op& between = trace.ops[by_core[back]];
      if (!between.writes() || between.cell != op.cell) continue;
      link(by_core[back], next, by_core[n]);
      next = by_core[back];
    }
    link(reserved, next, by_core[n]);
  }
}

void OrderGraph::link(Id write, Id next, Id atomic) {
  links_.resize(trace.ops.size());
  if (clash || links_[write].next == next) return;
  if (links_[write].next != kNone) {
    clash = {write, {links_[links_[write].next].atomic, atomic}};
  } else if (links_[next].previous != kNone) {
    clash = {next, {links_[next].atomic, atomic}};
  } else {
    links_[write].next = next;
    links_[next].previous = write;
    links_[next].atomic = atomic;
  }
}

void OrderGraph::add_releases() {
  release_.resize(trace.ops.size());
  std::ranges::iota(release_, 0);
  const auto hold = [&](Id write) {
    if (release_[write] != write) return;
    release_[write] = add_node(write);
    add_edge(moment(write), release_[write], EdgeKind::held, write);
  };
  for (Id id = 0; id < trace.ops.size(); ++id) {
    const Op& op = trace.ops[id];
    if ((op.kind == OpKind::load || op.kind == OpKind::lr) && op.source != kNone) hold(op.source);
    if (op.writes() && moment(id) != id) hold(id);
  }
}

void OrderGraph::add_tenures() {
  tenures.reserve(trace.ops.size());
  const auto add_tenure = [&](Id first) {
    Id last = first;
    nodes[first].tenure = tenures.size();
    while (!links_.empty() && links_[last].next != kNone) {
      const Id next = links_[last].next;
      add_edge(release_[last], next, EdgeKind::atomic, links_[next].atomic);
      if (next == first) break;
      links_[next].rank = links_[last].rank + 1;
      nodes[next].tenure = tenures.size();
      last = next;
    }
    nodes[release_[last]].tenure = tenures.size();
    tenures.push_back({first, release_[last], trace.ops[first].cell});
  };
  for (Id op = 0; op < trace.ops.size(); ++op) {
    if (trace.ops[op].writes() && (links_.empty() || links_[op].previous == kNone)) add_tenure(op);
  }
  // What is left are rings of atomics, whose edges make a cycle.
  for (Id op = 0; op < links_.size(); ++op) {
    if (trace.ops[op].writes() && nodes[op].tenure == kNone) add_tenure(op);
  }
}

// A core sees the writes to a cell in the order in which memory takes them.
void OrderGraph::add_coherence(Id op, Id& last_access) {
  const Op& access = trace.ops[op];
  const Id seen = access.reads() && access.source != kNone ? access.source : op;
  if (!trace.ops[seen].writes()) return;
  const bool is_first = last_access == kNone || trace.ops[last_access].core != access.core;
  const Id before = is_first ? trace.initial[access.cell] : last_access;
  if (keeps_causes_) access_before_[op] = before;
  last_access = op;
  order_writes(trace.ops[before].writes() ? before : trace.ops[before].source, seen,
               EdgeKind::coherence, op);
}

void OrderGraph::add_finals() {
  std::vector<Id> final_of;
  for (Id op = 0; op < trace.ops.size(); ++op) {
    const Op& read = trace.ops[op];
    if (read.kind != OpKind::final || read.source == kNone) continue;
    final_of.resize(trace.initial.size(), kNone);
    const Id earlier = std::exchange(final_of[read.cell], op);
    if (earlier != kNone) {
      order_writes(read.source, trace.ops[earlier].source, EdgeKind::final, earlier);
    }
  }
  for (Id op = 0; op < trace.ops.size() && !final_of.empty(); ++op) {
    const Id last = trace.ops[op].writes() ? final_of[trace.ops[op].cell] : kNone;
    if (last != kNone) order_writes(op, trace.ops[last].source, EdgeKind::final, last);
  }
}

void OrderGraph::order_writes(Id first, Id second, EdgeKind kind, Id op) {
  if (first == second) return;
  if (nodes[first].tenure != nodes[second].tenure) {
    add_edge(tenures[nodes[first].tenure].end, tenures[nodes[second].tenure].start, kind, op);
  } else if (links_[first].rank > links_[second].rank) {
    add_edge(release_[first], second, kind, op);
  }
}

std::vector<Id> OrderGraph::operations_behind(std::span<const Id> edge_ids,
                                              std::vector<Id> ops) const {
  for (const Id id : edge_ids) {
    const Edge& edge = edges[id];
    if (edge.kind == EdgeKind::po) continue;  // holds whatever lies between its ends
    ops.insert(ops.end(), {op_of(edge.from), op_of(edge.to), cause(id)});
    if (edge.kind == EdgeKind::coherence) ops.push_back(access_before_[cause(id)]);
  }
  std::vector<bool> is_found(trace.ops.size());
  std::vector<Id> found;
  while (!ops.empty()) {
    const Id op = ops.back();
    ops.pop_back();
    if (op == kNone || is_found[op]) continue;
    is_found[op] = true;
    found.push_back(op);
    ops.push_back(trace.ops[op].source);
    for (const Id neighbour : {op - 1, op + 1}) {
      if (neighbour < trace.ops.size() && trace.ops[op].has_core() &&
          trace.is_same_access(op, neighbour))
        ops.push_back(neighbour);
    }
    if (links_.empty()) continue;
    ops.insert(ops.end(), {links_[op].next, links_[op].previous, links_[op].atomic});
  }
  std::ranges::sort(found);
  return found;
}

}  // namespace i2e::black_box
