#include "i2e/check/black_box/report/wording.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "i2e/check/trace/trace_writer.h"
#include "i2e/model/rvwmo.h"

namespace i2e::black_box {

std::string Wording::name(Id op) const {
  if (part_.ops[op].kind == OpKind::initial) return "the initial value";
  return names_.position(line(op));
}

std::string Wording::address(Id op) const {
  const Id cell = recording_.trace.ops[part_.origin(op)].cell;
  return cell == kNone ? "" : names_.address(recording_.cells[cell].address);
}

std::string Wording::describe(Id op) const {
  constexpr std::array kForms = {"{2} starts as {4}",
                                 "{0}: core {1} stores {4} to {2}",
                                 "{0}: core {1} stores {4} to {2} by an SC",
                                 "{0}: core {1} reads {3} from {2} and writes {4} by an AMO",
                                 "{0}: core {1} loads {3} from {2}",
                                 "{0}: core {1} loads {3} from {2} by an LR",
                                 "{0}: {2} ends as {3}",
                                 "{0}: core {1} commits",
                                 "{0}: core {1} reconciles",
                                 "{0}: core {1} fails an SC",
                                 "{0}: core {1} computes a register",
                                 "{0}: core {1} fences",
                                 "{0}: core {1} branches"};
  const Op& ins = part_.ops[op];
  const Id recorded = part_.origin(op);
  const Record& record = recording_.records[recorded];
  const bool is_piece = ins.has_core() && ins.cell != kNone && !part_.wholes.empty() &&
                        recording_.cells[recording_.trace.ops[recorded].cell].size < ins.size;
  Whole shown = {.read = record.read, .written = record.written};
  if (is_piece) shown = recording_.wholes[part_.wholes[op]];
  std::string text = fmt::format(
      fmt::runtime(kForms[static_cast<unsigned>(ins.kind)]), name(op), ins.core,
      is_piece ? fmt::format("the {} bytes at {}", shown.size, names_.address(shown.address))
               : address(op),
      ins.is_unknown ? "some value" : value(shown.read), value(shown.written));
  if (ins.ordering.is_annotated()) text += fmt::format(", {}", ordering_text(ins.ordering));
  const auto [pc, time] = recording_.origin_of(recorded);
  std::string where = pc == kAbsent ? "" : names_.instruction(ins.core, pc);
  if (time != kAbsent) where += fmt::format("{}t={}", where.empty() ? "" : ", ", time);
  return where.empty() ? text : fmt::format("{} ({})", text, where);
}

std::vector<Arrow> Wording::arrows(const OrderGraph& graph, Path path) const {
  const bool is_cycle = graph.edges[path.front()].from == graph.edges[path.back()].to;
  if (is_cycle) {
    // A cycle starts at its first operation that will be shown.
    const auto rank = [&](Id e) {
      const Edge& edge = graph.edges[e];
      const bool arrives =
          edge.kind == EdgeKind::rf || edge.kind >= EdgeKind::coherence || edge.rule == kByPerforms;
      return std::pair(!arrives, graph.op_of(edge.to));
    };
    std::rotate(path.begin(), std::ranges::min_element(path, {}, rank) + 1, path.end());
  }
  std::vector<Arrow> arrows;
  Id reader = kNone;        // that led to the release at hand
  std::vector<Id> through;  // the start of a rule of RVWMO, and the causes on its way
  for (const Id id : path) {
    const Edge& edge = graph.edges[id];
    const Id from = graph.op_of(edge.from);
    const Id to = graph.op_of(edge.to);
    if (edge.kind != EdgeKind::inner && edge.kind != EdgeKind::ppo) through.clear();
    switch (edge.kind) {
      case EdgeKind::inner:
      case EdgeKind::ppo:
        if (through.empty()) through.push_back(from);
        through.push_back(graph.cause(id));
        if (edge.kind == EdgeKind::inner) break;
        arrows.push_back(preserved(edge, through[0], to, std::span(through).subspan(1)));
        through.clear();
        break;
      case EdgeKind::po:
      case EdgeKind::drain:
      case EdgeKind::reconcile:
        if (!part_.is_same_access(from, to)) append(arrows, {from, to, "po"});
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
        if (!part_.is_same_access(from, reader)) append(arrows, {from, reader, "po"});
        break;
      default: append(arrows, overwrite(graph, id, std::exchange(reader, kNone)));
    }
  }
  // A path within the pieces of one access has no step that is shown.
  if (arrows.empty()) {
    arrows.push_back({graph.op_of(graph.edges[path.front()].from),
                      graph.op_of(graph.edges[path.back()].to), "same access",
                      "all its bytes take effect at once"});
  }
  if (is_cycle) show_loads(arrows);
  return arrows;
}

// Where loads are what puts two writes in order, the cycle goes through those loads.
void Wording::show_loads(std::vector<Arrow>& cycle) const {
  for (std::size_t n = 0; n < cycle.size(); ++n) {
    const Arrow order = cycle[n];
    const auto [first, second] = order.sights;
    Arrow& next = cycle[(n + 1) % cycle.size()];
    if (first == kNone || !order.name.starts_with("co") ||
        (first == order.from && second == order.to))
      continue;
    if (second != order.to) {
      // Whatever else leads straight from one write to the other orders them too.
      if (cycle.size() == 2 && !next.name.starts_with("co") && !next.name.starts_with("rf"))
        next = {next.from, next.to, "co",
                next.why.empty() ? next.name : next.name + ": " + next.why};
      if (cycle.size() == 1 || !next.name.starts_with("co")) continue;
      start_at_reader(next, second);
    }
    cycle[n] = {first, second, "po", "a core sees the writes to an address in one order"};
    if (first != order.from) cycle.insert(cycle.begin() + n++, {order.from, first, "rf"});
  }
}

void Wording::start_at_reader(Arrow& overwrite, Id reader) const {
  overwrite.why = fmt::format("it read {}, which {} overwrites{}{}", name(overwrite.from),
                              name(overwrite.to), overwrite.why.empty() ? "" : ": ", overwrite.why);
  overwrite.from = reader;
  overwrite.name.replace(0, 2, "fr");
}

Arrow Wording::preserved(const Edge& edge, Id from, Id to, std::span<const Id> through) const {
  if (edge.rule == kByPerforms) return {from, to, "perform", "they wrote memory in this order"};
  if (edge.rule == kByWmo) return {from, to, "time", "the first ended before the second began"};
  Arrow arrow = {from, to,
                 part_.model == Model::wmo ? "po" : fmt::format("ppo rule {}", +edge.rule),
                 std::string(rvwmo::meaning_of(edge.rule))};
  const bool is_implicit = (edge.rule == 5 && !part_.ops[from].ordering.acquire) ||
                           (edge.rule == 6 && !part_.ops[to].ordering.release);
  if (is_implicit) arrow.why += edge.rule == 5 ? ", as every load is" : ", as every store is";
  Id last = to;
  for (const Id op : through) {
    if (op == kNone || part_.is_same_access(op, to) || std::exchange(last, op) == op) continue;
    const Op& step = part_.ops[op];
    if (step.kind == OpKind::join) continue;
    const std::string what = step.kind == OpKind::fence    ? "fence " + ordering_text(step.ordering)
                             : step.kind == OpKind::commit ? "Commit"
                             : step.kind == OpKind::reconcile ? "Reconcile"
                             : step.kind == OpKind::branch    ? "the branch"
                                                              : "the access";
    arrow.why += fmt::format("; {} at {}", what, name(op));
  }
  return arrow;
}

Arrow Wording::overwrite(const OrderGraph& graph, Id edge_id, Id reader) const {
  const Edge& edge = graph.edges[edge_id];
  const Id write = graph.op_of(edge.from);
  Arrow arrow = {write, edge.to, "co"};
  arrow.why = why_ordered(graph, edge_id, arrow.sights);
  if (edge.kind == EdgeKind::derived) arrow.derived = edge_id;
  if (!part_.wholes.empty()) arrow.name += " at " + address(write);
  if (reader != kNone) start_at_reader(arrow, reader);
  return arrow;
}

std::string Wording::why_ordered(const OrderGraph& graph, Id edge_id,
                                 std::array<Id, 2>& sights) const {
  const Edge& edge = graph.edges[edge_id];
  const Id op = graph.cause(edge_id);
  const Op& cause = part_.ops[op];
  if (edge.kind == EdgeKind::derived) return "";
  if (edge.kind == EdgeKind::assumed) return "as this case assumes";
  if (edge.kind == EdgeKind::final) return fmt::format("{} gives the final value", name(op));
  if (edge.kind == EdgeKind::atomic) {
    if (cause.kind == OpKind::load) return "a load sees all of a store or none of it";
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
  if (is_direct) sights = {before, op};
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
