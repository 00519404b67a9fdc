// The edges of preserved program order. Axe's WMO has RVWMO's rules for addresses and fences, keeps
// two loads of one address in order, and takes its dependencies from timestamps.

#include <optional>

#include "i2e/check/black_box/graph/order_graph.h"
#include "i2e/model/rvwmo.h"

namespace i2e::black_box {

class OrderGraph::RiscvOrder {
 public:
  // What precedes a node, and the operation that made it matter.
  struct Set {
    Id node = kNone;
    Id through = kNone;
  };
  // The last entry of a list in `entries_`. It becomes a node only when something must follow it.
  struct Pool {
    Id last = kNone;
  };

  explicit RiscvOrder(OrderGraph& graph)
      : graph_(graph), ops_(graph.trace.ops), cells_(graph.trace.initial.size()) {}

  void add(Pool& pool, Set set) {
    if (set.node == kNone || (pool.last != kNone && entries_[pool.last].set.node == set.node))
      return;
    entries_.push_back({set, std::exchange(pool.last, entries_.size())});
  }
  static void clear(Pool& pool) { pool = {}; }

  Set all(Pool& pool) {
    if (pool.last == kNone) return {};
    Entry& last = entries_[pool.last];
    if (last.next == kNone) return last.set;
    const Id joined = graph_.add_node(op_);
    for (Id entry = pool.last; entry != kNone; entry = entries_[entry].next) {
      lead(entries_[entry].set, joined);
    }
    last = {{joined}, kNone};
    return last.set;
  }

  Set barrier(Set first, Set second) {
    lead(first, op_);
    lead(second, op_);
    return {op_, op_};
  }

  void order(Set earlier, rvwmo::Rule rule) {
    if (earlier.node == kNone) return;
    graph_.add_edge(earlier.node, to_, EdgeKind::ppo, earlier.through, rule);
  }

  // `later` are the operations that come after these pieces.
  void add(std::span<const Id> pieces, std::span<const Id> later) {
    op_ = pieces[0];
    const Op& op = ops_[op_];
    if (op.core != core_) {
      core_ = op.core;
      entries_.clear();
      unrecorded_.clear();
      rules_.emplace(*this, graph_.trace.model);
    }
    Rules& rules = *rules_;
    if (!unrecorded_.empty() && !may_continue(op)) {
      for (const auto& [access, self] : unrecorded_) rules.record(access, self);
      unrecorded_.clear();
    }
    switch (op.kind) {
      case OpKind::fence: rules.fence(op.ordering.pred, op.ordering.succ); break;
      case OpKind::commit: rules.commit(); break;
      case OpKind::reconcile: rules.reconcile(); break;
      case OpKind::join:
      case OpKind::branch:
        for (unsigned n = 0; n < kNoOperands.size(); ++n) {
          op.kind == OpKind::join ? lead(operand(n), op_) : rules.branch(operand(n));
        }
        break;
      default: add_access(rules, pieces, !later.empty() && may_continue(ops_[later[0]]));
    }
  }

 private:
  using Rules = rvwmo::PreservedOrder<RiscvOrder>;
  struct Entry {
    Set set;
    Id next;
  };
  struct Cell {
    Id core = kNone;
    Rules::Place place;
    Id last_load = kNone;
  };

  // Whether it may belong to the instruction before it.
  static bool may_continue(const Op& op) { return op.is_joined || op.kind == OpKind::join; }

  void lead(Set set, Id node) {
    if (set.node != kNone) graph_.add_edge(set.node, node, EdgeKind::inner, set.through);
  }

  Set operand(unsigned n) const {
    const Id producer = graph_.trace.operands.empty() ? kNone : graph_.trace.operands[op_][n];
    return producer == kNone ? Set() : Set{graph_.exit(producer), op_};
  }

  void add_access(Rules& rules, std::span<const Id> pieces, bool is_continued) {
    const Op& head = ops_[op_];
    const bool is_wmo = graph_.trace.model == Model::wmo;
    const Rules::Access access = {
        .is_load = head.reads(),
        .is_store = head.writes() || head.is_failed_cas,
        .is_atomic = head.kind != OpKind::load && head.kind != OpKind::store,
        .is_paired = head.kind == OpKind::sc && head.source != kNone,
        .is_idle = head.is_failed_cas,
        .is_joined = head.is_joined,
        .ordering = head.ordering,
        .address = operand(0),
        .data = is_wmo ? Set() : operand(1)};
    to_ = graph_.entry(op_);
    rules.order(access);
    if (is_wmo) order(operand(1), kByWmo);
    for (const Id piece : pieces) {
      Cell& cell = cells_[ops_[piece].cell];
      if (cell.core != core_) cell = {core_};
      to_ = graph_.before_moment(piece);
      // The last store of a part may not be that of the whole trace, unless the read is judged.
      if (access.is_store || ops_[piece].is_judged()) rules.order_at(access, cell.place);
      if (is_wmo && head.reads()) {
        order({std::exchange(cell.last_load, graph_.moment(piece))}, 2);
      }
      if (head.reads() && ops_[piece].source != kNone) add_load_value(piece);
    }
    for (const Id piece : pieces) {
      rules.record_at(access, cells_[ops_[piece].cell].place, {graph_.moment(piece)});
    }
    // The accesses of one instruction are in no order, so none counts as earlier until the last.
    const Set self = {graph_.exit(op_)};
    if (!is_continued && unrecorded_.empty()) return rules.record(access, self);
    unrecorded_.emplace_back(access, self);
  }

  // The load value axiom: a read follows its source, unless that is an earlier write of its own
  // hart, and precedes the write that replaces it.
  void add_load_value(Id read) {
    const Id source = ops_[read].source;
    if (ops_[source].has_core() && (ops_[source].core != core_ || source >= read)) {
      graph_.add_edge(graph_.moment(source), graph_.before_moment(read), EdgeKind::rf, read);
    }
    if (ops_[read].writes()) return;
    graph_.add_edge(graph_.moment(read), graph_.release_[source], EdgeKind::read, read);
  }

  OrderGraph& graph_;
  const std::vector<Op>& ops_;
  std::vector<Cell> cells_;
  std::vector<Entry> entries_;
  std::optional<Rules> rules_;
  std::vector<std::pair<Rules::Access, Set>> unrecorded_;  // of the last instruction
  Id core_ = kNone;
  Id op_ = kNone;  // at hand
  Id to_ = kNone;  // the node that order() leads to
};

[[gnu::flatten, gnu::noinline]] void OrderGraph::add_riscv_order(std::span<const Id> by_core) {
  RiscvOrder order(*this);
  while (!by_core.empty()) {
    const std::span<const Id> pieces = take_access(by_core);
    order.add(pieces, by_core);
  }
}

}  // namespace i2e::black_box
