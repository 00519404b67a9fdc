#pragma once

// What a model demands of the order of things, once each read has its source.
//
// Node n is the moment at which operation n executes or, for a store, writes memory. A write that
// is read has a second node, its release: the moment from which it may be overwritten. Under WMM-D
// a load also has a node for its timestamp, and under WMM-S a store has one for entering its
// buffer.
//
// An access of several pieces also has a node before them and one after. A write takes effect at
// the latter, so its pieces only claim their cells for it. The pieces of an aligned read share one
// node.
//
// A tenure is a run of writes to one cell that atomics hold together; most are a single write. It
// lasts from its first write to the release of its last. The model allows the trace exactly if some
// order of the nodes follows all edges and lets no two tenures of a cell overlap.

#include <optional>
#include <utility>
#include <vector>

#include "i2e/check/black_box/input/trace.h"

namespace i2e::black_box {

// `op` is the cause of the edge.
enum class EdgeKind : std::uint32_t {
  po,
  drain,       // a store, to the Commit or atomic that waits for it
  copy_drain,  // the same for a copy, which load `op` read
  ppo,         // by a rule of RVWMO; `op` is the fence, branch or access that it goes through
  inner,       // on the way to such an edge, or between the nodes of one access
  rf,
  dependency,
  forwarded_dependency,  // through the own store that load `op` read
  reconcile,             // to the timestamp of load `op`
  held,                  // a write, to its release
  read,                  // to the release of the write that `op` read
  // The others go from a release to a write.
  coherence,  // the core of `op` saw the two writes in this order
  atomic,     // `op` lets no write come between them
  final,
  derived,
  assumed,
};

// Beside the thirteen rules, for an edge of kind `ppo`.
inline constexpr std::uint8_t kByPerforms = 14;
inline constexpr std::uint8_t kByWmo = 15;

struct Edge {
  Id from : 28;
  EdgeKind kind : 4;
  Id to : 28;
  Id rule : 4;
  Id next_in;
  Id next_out;
};

struct Node {
  Id first_in = kNone;
  Id first_out = kNone;
  Id tenure = kNone;  // of a write, or of the release that ends one
};

struct Tenure {
  Id start;  // a node, and the first write
  Id end;    // a node
  Id cell;
};

// Two atomics that demand different neighbours for one write.
struct Clash {
  Id write;
  std::array<Id, 2> atomics;
};

class OrderGraph {
 public:
  enum class Causes : bool { dropped, kept };

  // The trace must outlive the graph. Edges have the same numbers with or without their causes.
  explicit OrderGraph(const Trace& of, Causes causes = Causes::kept);

  void add_edge(Id from, Id to, EdgeKind kind, Id op, std::uint8_t rule = 0) {
    const Id edge = edges.size();
    const Id next_in = std::exchange(nodes[to].first_in, edge);
    const Id next_out = std::exchange(nodes[from].first_out, edge);
    edges.push_back(Edge{from, kind, to, rule, next_in, next_out});
    if (keeps_causes_) causes_.push_back(op);
  }
  // A node that belongs to `op`, and has no edges yet.
  Id add_node(Id op);

  Id op_of(Id node) const {
    if (node >= first_added_) return owners_[node - first_added_];
    return node < trace.ops.size() ? node : node - trace.ops.size();
  }
  // The nodes that program order leads to and from.
  Id entry(Id op) const { return spans_.empty() ? op : spans_[op].entry; }
  Id exit(Id op) const { return spans_.empty() ? op : spans_[op].exit; }
  // Where it takes effect on its cell, and the first node of that.
  Id moment(Id op) const { return trace.ops[op].is_scattered ? op : exit(op); }
  Id before_moment(Id op) const { return trace.ops[op].is_scattered ? op : entry(op); }
  // Where a read finds its value in memory, unless its own core forwards it.
  Id sampled_at(Id op) const {
    return has_stamps_ && trace.ops[op].kind == OpKind::load ? second_node(moment(op)) : moment(op);
  }
  // The tenure that the node starts or ends, or kNone.
  Id started_by(Id node) const {
    const Id tenure = nodes[node].tenure;
    return tenure != kNone && tenures[tenure].start == node ? tenure : kNone;
  }
  Id ended_by(Id node) const {
    const Id tenure = nodes[node].tenure;
    return tenure != kNone && tenures[tenure].end == node ? tenure : kNone;
  }

  // These three need the causes.
  Id cause(Id edge) const { return causes_[edge]; }
  // The access of the same core to the same cell that a coherence edge starts from.
  Id access_before(Id op) const { return access_before_[op]; }
  // The operations that it takes to have these edges, and the tenures of these writes.
  std::vector<Id> operations_behind(std::span<const Id> edge_ids, std::vector<Id> ops) const;

  const Trace& trace;
  std::vector<Node> nodes;
  std::vector<Edge> edges;
  std::vector<Tenure> tenures;
  std::optional<Clash> clash;  // if set, the graph is incomplete
  bool has_loose_lr = false;   // some bytes of an LR are not its SC's, and no tenure guards them

 private:
  struct Link {
    Id next = kNone;
    Id previous = kNone;
    Id atomic = kNone;  // that ties this write to the previous one
    Id rank = 0;        // in its tenure
  };
  struct Span {
    Id entry;
    Id exit;
  };
  class I2eOrder;
  class RiscvOrder;

  // Each takes the operations core after core.
  void add_i2e_order(std::span<const Id> by_core);
  void add_riscv_order(std::span<const Id> by_core);
  // Cuts the first access, with all its pieces, off `ops`.
  std::span<const Id> take_access(std::span<const Id>& ops) const;

  void add_spans(std::span<const Id> by_core);
  void link_atomics(std::span<const Id> by_core);
  void link(Id write, Id next, Id atomic);
  void add_releases();
  void add_tenures();
  void add_coherence(Id op, Id& last_access);
  void add_finals();
  void order_writes(Id first, Id second, EdgeKind kind, Id op);
  Id second_node(Id op) const { return trace.ops.size() + op; }

  bool keeps_causes_;
  bool has_stamps_;
  Id first_added_ = 0;
  std::vector<Id> owners_;   // of the nodes from there on
  std::vector<Span> spans_;  // for each op, or empty where none is split
  std::vector<Id> release_;  // for each write; the write's own node if nothing reads it
  std::vector<Id> causes_;
  std::vector<Id> access_before_;
  std::vector<Link> links_;  // for each op, or empty where no atomic writes
};

}  // namespace i2e::black_box
