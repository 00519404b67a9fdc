#include "i2e/black_box/order_graph.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace i2e::black_box {
namespace {

// The operations of the cores, core after core.
std::vector<Id> sorted_by_core(const std::vector<Op>& ops) {
  std::vector<Id> starts(1);
  for (const Op& op : ops) {
    if (op.core + 2U > starts.size()) starts.resize(op.core + 2);
    starts[op.core + 1] += op.has_core() ? 1 : 0;
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Id> sorted(starts.back());
  for (Id op = 0; op < ops.size(); ++op) {
    if (ops[op].has_core()) sorted[starts[ops[op].core]++] = op;
  }
  return sorted;
}

}  // namespace

struct OrderGraph::Thread {
  Id core = kNone;
  Id executed = kNone;  // the node of the last instruction
  Id reconcile = kNone;
  std::vector<Id> buffered;  // the stores, and the loads of copies, that a Commit would wait for
};

[[gnu::flatten]] OrderGraph::OrderGraph(const Trace& of, Causes causes)
    : trace(of), keeps_causes_(causes == Causes::kept) {
  const std::vector<Id> by_core = sorted_by_core(trace.ops);
  link_atomics(by_core);
  if (clash) return;
  add_releases();
  add_tenures();
  if (keeps_causes_) access_before_.resize(trace.ops.size(), kNone);
  std::vector<Id> last_access(trace.initial.size(), kNone);
  Thread thread;
  for (const Id op : by_core) {
    if (trace.ops[op].core != thread.core) thread = {.core = trace.ops[op].core};
    add_program_order(thread, op);
    if (trace.ops[op].cell != kNone) add_coherence(op, last_access[trace.ops[op].cell]);
  }
  add_finals();
}

void OrderGraph::add_edge(Id from, Id to, EdgeKind kind, Id op) {
  const Id edge = edges.size();
  const Id next_in = std::exchange(nodes[to].first_in, edge);
  const Id next_out = std::exchange(nodes[from].first_out, edge);
  edges.push_back(Edge{from, kind, to, next_in, next_out});
  if (keeps_causes_) causes_.push_back(op);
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
    if (reserved == kNone) continue;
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
  const Id count = trace.ops.size();
  const bool has_second_nodes = trace.model == Model::wmm_s || !trace.operands.empty();
  first_release_ = has_second_nodes ? 2 * count : count;
  release_.resize(count);
  std::iota(release_.begin(), release_.end(), 0);
  for (const Op& op : trace.ops) {
    if (op.kind != OpKind::load && op.kind != OpKind::lr) continue;
    if (op.source == kNone || is_release(release_[op.source])) continue;
    release_[op.source] = first_release_ + released_.size();
    released_.push_back(op.source);
  }
  nodes.resize(first_release_ + released_.size());
  edges.reserve(3 * nodes.size());
  for (const Id write : released_) add_edge(write, release_[write], EdgeKind::held, write);
}

void OrderGraph::add_tenures() {
  tenures.reserve(std::ranges::count_if(trace.ops, &Op::writes));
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

void OrderGraph::execute(Thread& thread, Id node) {
  if (thread.executed != kNone) add_edge(thread.executed, node, EdgeKind::po, op_of(node));
  thread.executed = node;
}

void OrderGraph::add_program_order(Thread& thread, Id op) {
  const Op& ins = trace.ops[op];
  if (ins.kind == OpKind::store) return add_store(thread, op);
  if (ins.kind == OpKind::join) return add_operands(op, op, EdgeKind::dependency, op);
  execute(thread, op);
  if (ins.kind == OpKind::load) return add_load(thread, op);
  if (ins.kind == OpKind::reconcile) thread.reconcile = op;
  if (ins.kind == OpKind::commit || (trace.model == Model::tso && ins.writes())) {
    for (const Id entry : thread.buffered) {
      if (trace.ops[entry].writes()) {
        add_edge(entry, op, EdgeKind::drain, op);
      } else {
        add_edge(trace.ops[entry].source, op, EdgeKind::copy_drain, entry);
      }
    }
    thread.buffered.clear();
  }
  if (ins.reads() && ins.source != kNone) {
    add_edge(ins.source, op, EdgeKind::rf, op);
    if (ins.kind == OpKind::lr) add_edge(op, release_[ins.source], EdgeKind::read, op);
  }
}

void OrderGraph::add_store(Thread& thread, Id op) {
  if (trace.model == Model::sc) return execute(thread, op);
  if (trace.model == Model::wmm_s) execute(thread, second_node(op));
  Id older = kNone;
  if (trace.model == Model::tso && !thread.buffered.empty()) {
    older = thread.buffered.back();
    thread.buffered.clear();
    add_edge(older, op, EdgeKind::po, op);
  }
  if (thread.executed != kNone && (older == kNone || thread.executed > older)) {
    add_edge(thread.executed, op, EdgeKind::po, op);
  }
  thread.buffered.push_back(op);
}

void OrderGraph::add_load(Thread& thread, Id op) {
  const Id source = trace.ops[op].source;
  bool is_forwarded = false;
  if (source != kNone) {
    const Op& write = trace.ops[source];
    is_forwarded = write.kind == OpKind::store && write.core == thread.core && source < op;
    if (!is_forwarded && write.kind == OpKind::store && trace.model == Model::wmm_s) {
      add_edge(second_node(source), op, EdgeKind::rf, op);
      thread.buffered.push_back(op);
    } else if (!is_forwarded && write.has_core()) {
      add_edge(source, op, EdgeKind::rf, op);
    }
  }
  // The moment at which the value must not have been overwritten yet.
  Id fresh_at = trace.model < Model::wmm ? op : thread.reconcile;
  if (!trace.operands.empty()) {
    add_timestamp(thread, op, is_forwarded);
    fresh_at = second_node(op);
  }
  if (source != kNone && fresh_at != kNone)
    add_edge(fresh_at, release_[source], EdgeKind::read, op);
}

// WMM-D stamps a load with the latest of its operands, the last Reconcile and its value's arrival.
void OrderGraph::add_timestamp(const Thread& thread, Id load, bool is_forwarded) {
  const Id stamp = second_node(load);
  const Id source = trace.ops[load].source;
  add_operands(load, stamp, EdgeKind::dependency, load);
  if (thread.reconcile != kNone) add_edge(thread.reconcile, stamp, EdgeKind::reconcile, load);
  if (is_forwarded) {
    add_operands(source, stamp, EdgeKind::forwarded_dependency, load);
  } else if (source != kNone && trace.ops[source].has_core()) {
    add_edge(source, stamp, EdgeKind::rf, load);
  }
}

void OrderGraph::add_operands(Id user, Id to, EdgeKind kind, Id op) {
  for (const Id producer : trace.operands[user]) {
    if (producer == kNone) continue;
    const bool is_load = trace.ops[producer].kind == OpKind::load;
    add_edge(is_load ? second_node(producer) : producer, to, kind, op);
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
    if (links_.empty()) continue;
    ops.insert(ops.end(), {links_[op].next, links_[op].previous, links_[op].atomic});
  }
  std::ranges::sort(found);
  return found;
}

}  // namespace i2e::black_box
