// Proves again, in a way that a person can follow, what the search has found: it derives the order
// of writes until there is a cycle, and splits into cases only where nothing more follows.

#include "i2e/check/black_box/report/explanation.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "i2e/base/dot_text.h"
#include "i2e/check/black_box/report/wording.h"

namespace i2e::black_box {
namespace {

constexpr unsigned kMaxCaseDepth = 6;
constexpr std::size_t kMaxTextBytes = 12'000;
constexpr std::size_t kMaxShown = 40;  // arrows of a path, or operations of a list

std::string dot_node(const Wording& wording, Id op, unsigned scene) {
  return fmt::format("  n{}_{} [label={}];\n", scene, op, dot_string(wording.describe(op)));
}

// A graph, and the path that proves each of its derived edges.
struct Case {
  OrderGraph graph;
  std::map<Id, Path> proofs;
  std::set<std::pair<Id, Id>> ordered;  // tenures

  void order(Id first, Id second, EdgeKind kind) {
    ordered.emplace(first, second);
    graph.add_edge(graph.tenures[first].end, graph.tenures[second].start, kind, 0);
  }
};

class Explainer {
 public:
  Explainer(const Recording& recording, const Names& names, Trace part)
      : part_(std::move(part)), wording_(recording, part_, names) {}

  BlackBox::Verdict verdict() {
    const bool is_proved = prove({OrderGraph(part_)}, 0, 0);
    if (!is_proved) list_operations();
    const std::string headline =
        fmt::format("no execution of {} gives these values: {}", name_of(part_.model), summary_);
    const std::string title = fmt::format("Forbidden by {}", name_of(part_.model));
    BlackBox::Verdict verdict = {{Status::failed, cause_, headline + text_, blamed_line()},
                                 dot_graph(title, picture_)};
    for (Id op = 0; op < part_.ops.size(); ++op) {
      if (part_.ops[op].has_core()) verdict.lines.push_back(wording_.line(op));
    }
    return verdict;
  }

 private:
  // That of the last read, since it is the values read that a model judges.
  std::uint64_t blamed_line() const {
    std::pair<bool, std::uint64_t> last;
    for (Id op = 0; op < part_.ops.size(); ++op) {
      last = std::max(last, {part_.ops[op].reads(), wording_.line(op)});
    }
    return last.second;
  }

  void say(unsigned depth, const std::string& line) {
    text_ += '\n' + std::string(2 * depth + 2, ' ') + line;
  }

  void conclude(std::string cause, std::string summary) {
    if (!cause_.empty()) return;
    cause_ = std::move(cause);
    summary_ = std::move(summary);
  }

  // The choices before `choice` have been made. False if the proof is too long to be of use.
  bool prove(Case state, Id choice, unsigned depth) {
    if (state.graph.clash) {
      show_clash(*state.graph.clash, depth);
      return true;
    }
    std::pair open(kNone, kNone);
    do {
      const std::vector<Id> order = topological_order(state.graph);
      if (order.size() < state.graph.nodes.size()) {
        show_cycle(state, short_cycle(state.graph, order), depth);
        return true;
      }
    } while (derive(state, open));
    if (depth == kMaxCaseDepth || text_.size() > kMaxTextBytes || budget_.is_spent()) return false;
    if (choice < part_.choices.size()) return split_sources(choice, depth);
    return open.first != kNone && split_orders(state, open, depth);
  }

  // A tenure that starts before another ends must be over before that one starts. Sets `open` to a
  // pair that has no order yet.
  bool derive(Case& state, std::pair<Id, Id>& open) {
    const std::vector<Tenure>& tenures = state.graph.tenures;
    std::vector<std::pair<std::pair<Id, Id>, Path>> found;
    std::vector<std::pair<Id, Id>> unordered;
    for (Id first = 0; first < tenures.size(); ++first) {
      budget_.spend(2 * state.graph.edges.size() + tenures.size());
      if (budget_.is_spent()) return false;
      const ShortestPaths from_start(state.graph, tenures[first].start);
      const ShortestPaths from_end(state.graph, tenures[first].end);
      for (Id second = 0; second < tenures.size(); ++second) {
        if (second == first || tenures[second].cell != tenures[first].cell) continue;
        budget_.spend(20);
        if (from_end.reaches(tenures[second].start)) {
          state.ordered.emplace(first, second);
        } else if (from_start.reaches(tenures[second].end)) {
          found.emplace_back(std::pair(first, second), from_start.to(tenures[second].end));
          budget_.spend(found.back().second.size());
        } else if (second < first && !state.ordered.contains({second, first})) {
          unordered.emplace_back(second, first);
        }
      }
    }
    for (auto& [pair, path] : found) {
      state.proofs[state.graph.edges.size()] = std::move(path);
      state.order(pair.first, pair.second, EdgeKind::derived);
    }
    // The order of two writes that are both read has the most consequences.
    const auto lasts = [&](Id tenure) { return tenures[tenure].start != tenures[tenure].end; };
    const auto best = std::ranges::max_element(unordered, {}, [&](const auto& pair) {
      return int{lasts(pair.first)} + int{lasts(pair.second)};
    });
    open = best == unordered.end() ? std::pair(kNone, kNone) : *best;
    return !found.empty();
  }

  bool split_sources(Id choice, unsigned depth) {
    conclude("no-case-fits", "each write that a read could have seen leads to a contradiction");
    const auto [read, group, as_initial] = part_.choices[choice];
    std::vector<Id> writes = part_.groups[group];
    if (as_initial != kNone) writes.push_back(part_.initial[part_.ops[read].cell]);
    bool is_proved = true;
    for (const Id write : writes) {
      if (!is_proved || !part_.could_see(read, write)) continue;
      part_.ops[read].source = write;
      is_proved = prove_case(fmt::format("{} reads {}", wording_.name(read), wording_.name(write)),
                             {OrderGraph(part_)}, choice + 1, depth);
    }
    part_.ops[read].source = kNone;
    return is_proved;
  }

  bool split_orders(const Case& state, std::pair<Id, Id> pair, unsigned depth) {
    conclude("no-case-fits", "each order of the writes leads to a cycle");
    const auto assume = [&](Id first, Id second) {
      Case next = state;
      next.order(first, second, EdgeKind::assumed);
      return prove_case(
          fmt::format("{} writes memory before {}", wording_.name(state.graph.tenures[first].start),
                      wording_.name(state.graph.tenures[second].start)),
          std::move(next), part_.choices.size(), depth);
    };
    return assume(pair.first, pair.second) && assume(pair.second, pair.first);
  }

  bool prove_case(const std::string& assumption, Case state, Id choice, unsigned depth) {
    if (text_.size() > kMaxTextBytes) return false;
    say(depth, fmt::format("if {}:", assumption));
    picture_ += fmt::format("  subgraph cluster_{} {{ label={};\n", ++scene_,
                            dot_string("if " + assumption));
    const bool is_proved = prove(std::move(state), choice, depth + 1);
    picture_ += "  }\n";
    return is_proved;
  }

  void show_clash(const Clash& clash, unsigned depth) {
    conclude("atomicity", "a write comes between the read and the write of an atomic");
    std::set<Id> ops = {clash.write};
    for (const Id atomic : clash.atomics) {
      const Id read = part_.ops[atomic].kind == OpKind::sc ? part_.ops[atomic].source : atomic;
      const Id source = part_.ops[read].source;
      ops.insert({source, read, atomic});
      draw({source, read, "rf"}, "red");
      if (read != atomic) draw({read, atomic, "reservation"}, "red");
    }
    for (const Id op : ops) say(depth, wording_.describe(op));
    say(depth, fmt::format("{} and {} each need a different write next to {}",
                           wording_.name(clash.atomics[0]), wording_.name(clash.atomics[1]),
                           wording_.name(clash.write)));
  }

  void show_cycle(const Case& state, const Path& cycle, unsigned depth) {
    const std::vector<Arrow> arrows = wording_.arrows(state.graph, cycle);
    const auto has = [&](EdgeKind kind) {
      return std::ranges::any_of(cycle, [&](Id e) { return state.graph.edges[e].kind == kind; });
    };
    const bool has_one_cell = part_.initial.size() == 1;
    if (has(EdgeKind::final) && has_one_cell) {
      conclude("wrong-final-value", "the final value is not that of the last write");
    } else if (has_one_cell) {
      conclude("coherence-cycle", fmt::format("the accesses to {} fit no single order",
                                              wording_.address(part_.initial[0])));
    } else {
      conclude("order-cycle", "each of these operations must come before the next, in a cycle");
    }
    std::vector<Id> notes;
    show_path(arrows, notes, depth, "red");
    say(depth, "back to " + wording_.name(arrows.front().from));
    for (std::size_t n = 0; n < notes.size() && n < kMaxShown; ++n)
      show_note(state, notes, n, depth);
  }

  void show_note(const Case& state, std::vector<Id>& notes, std::size_t n, unsigned depth) {
    const Edge& edge = state.graph.edges[notes[n]];
    const std::vector<Arrow> proof = wording_.arrows(state.graph, state.proofs.at(notes[n]));
    say(depth, fmt::format("[{}] {} writes memory before {}, since:", n + 1,
                           wording_.name(state.graph.op_of(edge.from)), wording_.name(edge.to)));
    show_path(proof, notes, depth + 1, "gray40");
    // The pieces of a read share a node, so only the edge knows which of them saw the write.
    const Id last_edge = state.proofs.at(notes[n]).back();
    const bool ends_in_read = state.graph.edges[last_edge].kind == EdgeKind::read;
    const Id source = ends_in_read ? part_.ops[state.graph.cause(last_edge)].source : kNone;
    const Id last = proof.back().to;
    say(depth + 1,
        wording_.describe(last) + (ends_in_read ? ", the value of " + wording_.name(source) : ""));
    if (ends_in_read) draw({source, last, "rf"}, "gray40");
  }

  // All but the last operation.
  void show_path(const std::vector<Arrow>& arrows, std::vector<Id>& notes, unsigned depth,
                 std::string_view colour) {
    for (std::size_t n = 0; n < arrows.size(); ++n) {
      Arrow arrow = arrows[n];
      if (n == kMaxShown / 2 && arrows.size() > kMaxShown) {
        n = arrows.size() - kMaxShown / 2;
        arrow = {arrow.from, arrows[n].to, fmt::format("{} steps", n - kMaxShown / 2 + 1)};
      }
      std::string note;
      if (arrow.derived != kNone) {
        const std::size_t at = std::ranges::find(notes, arrow.derived) - notes.begin();
        if (at == notes.size()) notes.push_back(arrow.derived);
        note = fmt::format(" [{}]", at + 1);
      }
      say(depth, wording_.describe(arrow.from));
      say(depth + 1,
          fmt::format("{}{}{}{}", arrow.name, arrow.why.empty() ? "" : ": ", arrow.why, note));
      arrow.name += note;
      draw(arrow, colour);
      if (const auto [first, second] = arrow.sights;
          first != kNone && arrow.name.starts_with("co")) {
        if (first != arrow.from) draw({arrow.from, first, "rf"}, "gray40");
        draw({first, second, "po"}, "gray40");
        if (second != arrow.to) draw({arrow.to, second, "rf"}, "gray40");
      }
    }
  }

  void draw(const Arrow& arrow, std::string_view colour) {
    for (const Id op : {arrow.from, arrow.to}) {
      if (drawn_.insert({scene_, op, kNone}).second) picture_ += dot_node(wording_, op, scene_);
    }
    if (!drawn_.insert({scene_, arrow.from, arrow.to}).second) return;
    picture_ += fmt::format("  n{0}_{1} -> n{0}_{2} [label={3}, color={4}, fontcolor={4}];\n",
                            scene_, arrow.from, arrow.to, dot_string(" " + arrow.name), colour);
  }

  void list_operations() {
    cause_ = "no-case-fits";
    summary_ = "these operations fit no order, for reasons too many to list";
    text_.clear();
    picture_.clear();
    for (Id op = 0; op < part_.ops.size() && op < kMaxShown; ++op) {
      say(0, wording_.describe(op));
      picture_ += dot_node(wording_, op, 0);
    }
    if (part_.ops.size() > kMaxShown)
      say(0, fmt::format("and {} more", part_.ops.size() - kMaxShown));
  }

  Trace part_;
  Wording wording_;
  Budget budget_{20'000'000};
  std::string cause_;
  std::string summary_;
  std::string text_;
  std::string picture_;
  unsigned scene_ = 0;  // each case has its own nodes in the picture
  std::set<std::array<Id, 3>> drawn_;
};

}  // namespace

BlackBox::Verdict explain(const Recording& recording, const Names& names, Trace part) {
  return Explainer(recording, names, std::move(part)).verdict();
}

BlackBox::Verdict plain_fact(const Recording& recording, const Names& names,
                             std::span<const Id> ops, std::string_view cause,
                             const std::string& headline) {
  const Wording wording(recording, recording.trace, names);
  std::string text = headline;
  std::string picture;
  std::vector<std::uint64_t> lines;
  std::set<std::string> said;  // the pieces of an access read alike
  for (const Id op : ops) {
    if (recording.trace.ops[op].has_core()) lines.push_back(wording.line(op));
    if (!said.insert(wording.describe(op)).second || said.size() > kMaxShown) continue;
    text += "\n  " + wording.describe(op);
    picture += dot_node(wording, op, 0);
  }
  if (said.size() > kMaxShown) text += fmt::format("\n  and {} more", said.size() - kMaxShown);
  return {{Status::failed, std::string(cause), text, wording.line(ops[0])},
          dot_graph(headline, picture),
          lines};
}

}  // namespace i2e::black_box
