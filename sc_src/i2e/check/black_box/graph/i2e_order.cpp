// The edges of program order under the models of the paper.

#include "i2e/check/black_box/graph/order_graph.h"

namespace i2e::black_box {

class OrderGraph::I2eOrder {
 public:
  explicit I2eOrder(OrderGraph& graph) : graph_(graph), trace_(graph.trace), ops_(trace_.ops) {
    if (!trace_.choices.empty()) own_writes_ = own_previous_writes(trace_);
  }

  void add(std::span<const Id> pieces) {
    const Id op = pieces[0];
    const Op& ins = ops_[op];
    if (ins.core != thread_.core) thread_ = {.core = ins.core};
    if (ins.kind == OpKind::store) return add_store(op);
    if (ins.kind == OpKind::join) return add_operands(op, op, EdgeKind::dependency, op);
    execute(graph_.entry(op), graph_.exit(op));
    if (ins.kind == OpKind::reconcile) thread_.reconcile = op;
    if (ins.kind == OpKind::commit || (trace_.model == Model::tso && ins.writes())) drain(op);
    for (const Id piece : pieces) {
      if (ins.kind == OpKind::load) {
        add_load(piece);
      } else if (ins.reads()) {
        add_atomic_read(piece);
      }
    }
    if (trace_.model == Model::wmm_s && ins.kind == OpKind::load) forbid_tearing(pieces);
  }

 private:
  struct Thread {
    Id core = kNone;
    Id executed = kNone;  // the node of the last instruction
    Id reconcile = kNone;
    std::vector<Id> buffered;  // the stores, and the loads of copies, that a Commit would wait for
  };

  void execute(Id entry, Id exit) {
    if (thread_.executed != kNone) {
      graph_.add_edge(thread_.executed, entry, EdgeKind::po, graph_.op_of(entry));
    }
    thread_.executed = exit;
  }

  // The node at which a store enters its buffer.
  Id buffered_at(Id store) const { return graph_.second_node(graph_.op_of(graph_.entry(store))); }

  void add_store(Id op) {
    if (trace_.model == Model::sc) return execute(graph_.entry(op), graph_.exit(op));
    if (trace_.model == Model::wmm_s) execute(buffered_at(op), buffered_at(op));
    Id older = kNone;
    if (trace_.model == Model::tso && !thread_.buffered.empty()) {
      older = thread_.buffered.back();
      thread_.buffered.clear();
      graph_.add_edge(graph_.exit(older), graph_.entry(op), EdgeKind::po, op);
    }
    if (thread_.executed != kNone && (older == kNone || graph_.op_of(thread_.executed) > older)) {
      graph_.add_edge(thread_.executed, graph_.entry(op), EdgeKind::po, op);
    }
    thread_.buffered.push_back(op);
  }

  void drain(Id op) {
    for (const Id entry : thread_.buffered) {
      if (ops_[entry].writes()) {
        graph_.add_edge(graph_.exit(entry), graph_.entry(op), EdgeKind::drain, op);
      } else {
        graph_.add_edge(graph_.moment(ops_[entry].source), op, EdgeKind::copy_drain, entry);
      }
    }
    thread_.buffered.clear();
  }

  void add_atomic_read(Id op) {
    const Id source = ops_[op].source;
    if (source != kNone) {
      graph_.add_edge(graph_.moment(source), graph_.entry(op), EdgeKind::rf, op);
      if (ops_[op].writes()) return;
      graph_.add_edge(graph_.moment(op), graph_.release_[source], EdgeKind::read, op);
    } else if (ops_[op].has_choice && own_writes_[op] != kNone) {
      graph_.add_edge(graph_.moment(own_writes_[op]), graph_.entry(op), EdgeKind::drain, op);
    }
  }

  void add_load(Id op) {
    const Id source = ops_[op].source;
    const Id node = graph_.moment(op);
    bool is_forwarded = false;
    if (source != kNone) {
      const Op& write = ops_[source];
      is_forwarded = write.kind == OpKind::store && write.core == thread_.core && source < op;
      if (!is_forwarded && write.kind == OpKind::store && trace_.model == Model::wmm_s) {
        graph_.add_edge(buffered_at(source), node, EdgeKind::rf, op);
        thread_.buffered.push_back(op);
      } else if (!is_forwarded && write.has_core()) {
        graph_.add_edge(graph_.moment(source), node, EdgeKind::rf, op);
      }
    }
    // The moment at which the value must not have been overwritten yet.
    Id fresh_at = trace_.model < Model::wmm ? node : thread_.reconcile;
    if (graph_.has_stamps_) {
      fresh_at = graph_.sampled_at(op);
      add_timestamp(op, fresh_at, is_forwarded);
    }
    if (source != kNone && fresh_at != kNone) {
      graph_.add_edge(fresh_at, graph_.release_[source], EdgeKind::read, op);
    }
  }

  // WMM-D stamps a load with the latest of its operands, the last Reconcile and its value's
  // arrival.
  void add_timestamp(Id load, Id stamp, bool is_forwarded) {
    Id source = ops_[load].source;
    add_operands(load, stamp, EdgeKind::dependency, load);
    if (thread_.reconcile != kNone) {
      graph_.add_edge(thread_.reconcile, stamp, EdgeKind::reconcile, load);
    }
    if (!trace_.choices.empty())
      graph_.add_edge(stamp, graph_.moment(load), EdgeKind::inner, kNone);
    // Whatever it reads arrives no sooner than its core's last write would.
    if (source == kNone && ops_[load].has_choice && own_writes_[load] != kNone) {
      source = own_writes_[load];
      if (ops_[source].kind == OpKind::store) {
        return add_operands(source, stamp, EdgeKind::dependency, source);
      }
      return graph_.add_edge(graph_.moment(source), stamp, EdgeKind::drain, load);
    }
    if (is_forwarded) {
      add_operands(source, stamp, EdgeKind::forwarded_dependency, load);
    } else if (source != kNone && ops_[source].has_core()) {
      graph_.add_edge(graph_.moment(source), stamp, EdgeKind::rf, load);
    }
  }

  void add_operands(Id user, Id to, EdgeKind kind, Id op) {
    if (trace_.operands.empty()) return;
    for (const Id producer : trace_.operands[user]) {
      if (producer != kNone) graph_.add_edge(graph_.sampled_at(producer), to, kind, op);
    }
  }

  // A load that sees a piece of a copied store sees no piece that is older than the store's others.
  void forbid_tearing(std::span<const Id> pieces) {
    for (const Id piece : pieces) {
      const Id source = ops_[piece].source;
      if (source == kNone || !ops_[source].has_core()) continue;
      if (ops_[piece].is_scattered || ops_[source].is_scattered) continue;
      for (Id other = graph_.op_of(graph_.entry(source));
           other < ops_.size() && trace_.is_same_access(source, other); ++other) {
        for (const Id rival : pieces) {
          if (ops_[rival].cell != ops_[other].cell || ops_[rival].source == kNone) continue;
          graph_.order_writes(other, ops_[rival].source, EdgeKind::atomic, piece);
        }
      }
    }
  }

  OrderGraph& graph_;
  const Trace& trace_;
  const std::vector<Op>& ops_;
  std::vector<Id> own_writes_;
  Thread thread_;
};

[[gnu::flatten, gnu::noinline]] void OrderGraph::add_i2e_order(std::span<const Id> by_core) {
  I2eOrder order(*this);
  while (!by_core.empty()) order.add(take_access(by_core));
}

}  // namespace i2e::black_box
