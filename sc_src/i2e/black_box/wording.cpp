#include "i2e/black_box/wording.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "i2e/base/finding.h"

namespace i2e::black_box {

std::string Wording::name(Id op) const {
  if (part_.ops[op].kind == OpKind::initial) return "the initial value";
  return fmt::format("line {}", line(op));
}

std::string Wording::address(Id op) const {
  const Id cell = recording_.trace.ops[part_.origin(op)].cell;
  return cell == kNone ? "" : Names().address(recording_.cells[cell].address);
}

std::string Wording::describe(Id op) const {
  constexpr std::array kForms = {"{2} starts as {4}",
                                 "line {0}: core {1} stores {4} to {2}",
                                 "line {0}: core {1} stores {4} to {2} by an SC",
                                 "line {0}: core {1} reads {3} from {2} and writes {4} by an AMO",
                                 "line {0}: core {1} loads {3} from {2}",
                                 "line {0}: core {1} loads {3} from {2} by an LR",
                                 "line {0}: {2} ends as {3}",
                                 "line {0}: core {1} commits",
                                 "line {0}: core {1} reconciles",
                                 "line {0}: core {1} fails an SC",
                                 "line {0}: core {1} computes a register"};
  const Op& ins = part_.ops[op];
  const Record& record = recording_.records[part_.origin(op)];
  return fmt::format(fmt::runtime(kForms[static_cast<unsigned>(ins.kind)]), record.line, ins.core,
                     address(op), Names().value(record.read), Names().value(record.written));
}

std::vector<Arrow> Wording::arrows(const OrderGraph& graph, Path path) const {
  if (graph.edges[path.front()].from == graph.edges[path.back()].to) {
    // A cycle starts at its first operation that will be shown.
    const auto rank = [&](Id e) {
      const Edge& edge = graph.edges[e];
      const bool arrives = edge.kind == EdgeKind::rf || edge.kind >= EdgeKind::coherence;
      return std::pair(!arrives, graph.op_of(edge.to));
    };
    std::rotate(path.begin(), std::ranges::min_element(path, {}, rank) + 1, path.end());
  }
  std::vector<Arrow> arrows;
  Id reader = kNone;  // that led to the release at hand
  for (const Id id : path) {
    const Edge& edge = graph.edges[id];
    const Id from = graph.op_of(edge.from);
    const Id to = graph.op_of(edge.to);
    switch (edge.kind) {
      case EdgeKind::po:
      case EdgeKind::drain:
      case EdgeKind::reconcile:
        if (from != to) append(arrows, {from, to, "po"});
        break;
      case EdgeKind::copy_drain:
        append(arrows,
               {from, graph.cause(id), "rf", "the reader's next Commit waits for this store"});
        append(arrows, {graph.cause(id), to, "po"});
        break;
      case EdgeKind::rf: append(arrows, {from, to, "rf"}); break;
      case EdgeKind::dependency: append(arrows, {from, to, "addr dependency"}); break;
      case EdgeKind::forwarded_dependency: {
        const Id store = part_.ops[to].source;
        append(arrows, {from, store, "addr/data dependency"});
        append(arrows, {store, to, "rf", "the core reads its own store"});
        break;
      }
      case EdgeKind::held: break;
      case EdgeKind::read:
        reader = graph.cause(id);
        if (from != reader) append(arrows, {from, reader, "po"});
        break;
      default: append(arrows, overwrite(graph, id, std::exchange(reader, kNone)));
    }
  }
  return arrows;
}

Arrow Wording::overwrite(const OrderGraph& graph, Id edge_id, Id reader) const {
  const Edge& edge = graph.edges[edge_id];
  const Id write = graph.op_of(edge.from);
  Arrow arrow = {write, edge.to, "co", why_ordered(graph, edge_id)};
  if (edge.kind == EdgeKind::derived) arrow.derived = edge_id;
  if (reader == kNone) return arrow;
  arrow.from = reader;
  arrow.name = "fr";
  arrow.why = fmt::format("it read {}, which {} overwrites{}{}", name(write), name(edge.to),
                          arrow.why.empty() ? "" : ": ", arrow.why);
  return arrow;
}

std::string Wording::why_ordered(const OrderGraph& graph, Id edge_id) const {
  const Edge& edge = graph.edges[edge_id];
  const Id op = graph.cause(edge_id);
  const Op& cause = part_.ops[op];
  if (edge.kind == EdgeKind::derived) return "";
  if (edge.kind == EdgeKind::assumed) return "as this case assumes";
  if (edge.kind == EdgeKind::final) return fmt::format("{} gives the final value", name(op));
  if (edge.kind == EdgeKind::atomic) {
    if (cause.kind == OpKind::amo) return "an AMO directly follows the write that it read";
    return fmt::format("no other core writes between the LR of {} and the SC of {}",
                       name(cause.source), name(op));
  }
  const Id before = graph.access_before(op);
  const Id first = part_.ops[before].writes() ? before : part_.ops[before].source;
  const Id second = cause.reads() && cause.source != kNone ? cause.source : op;
  const bool is_direct = first == graph.op_of(edge.from) && second == edge.to;
  const auto sight = [&](Id access, Id write) {
    if (access == write) return fmt::format("writes at {}", name(access));
    return fmt::format("reads {} at {}", name(write), name(access));
  };
  if (!part_.ops[first].has_core()) return is_direct ? "" : "atomics tie it to the initial value";
  return fmt::format("core {} {} and then {}{}", cause.core, sight(before, first),
                     sight(op, second), is_direct ? "" : ", and atomics tie these writes on");
}

// Joins runs of program order, naming the fences on the way, and runs of dependencies.
void Wording::append(std::vector<Arrow>& arrows, Arrow next) const {
  const Op& between = part_.ops[next.from];
  if (!arrows.empty() && between.kind == OpKind::join) {
    next.from = arrows.back().from;
    arrows.back() = std::move(next);
    return;
  }
  // Under TSO an atomic is what makes a later load wait for an earlier store.
  const bool is_atomic = between.kind == OpKind::amo || between.kind == OpKind::sc;
  if (arrows.empty() || next.name != "po" || !arrows.back().name.starts_with("po") || is_atomic) {
    return arrows.push_back(std::move(next));
  }
  arrows.back().to = next.to;
  if (!between.is_fence()) return;
  const char* fence = between.kind == OpKind::commit ? "Commit" : "Reconcile";
  arrows.back().name += fmt::format(", {} at {}", fence, name(next.from));
}

}  // namespace i2e::black_box
