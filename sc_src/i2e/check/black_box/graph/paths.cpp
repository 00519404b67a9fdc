#include "i2e/check/black_box/graph/paths.h"

#include <algorithm>
#include <deque>

namespace i2e::black_box {
namespace {

// Such an edge adds no step to a report.
bool is_free(const Edge& edge) { return edge.kind == EdgeKind::po || edge.kind == EdgeKind::inner; }

}  // namespace

std::vector<Id> in_degrees(const OrderGraph& graph) {
  std::vector<Id> degrees(graph.nodes.size());
  for (const Edge& edge : graph.edges) ++degrees[edge.to];
  return degrees;
}

std::vector<Id> topological_order(const OrderGraph& graph) {
  std::vector<Id> waiting = in_degrees(graph);
  std::vector<Id> order(waiting.size() + 1);
  std::size_t count = 0;
  for (Id node = 0; node < waiting.size(); ++node) {
    if (waiting[node] == 0) order[count++] = node;
  }
  for (std::size_t n = 0; n < count; ++n) {
    for (Id e = graph.nodes[order[n]].first_out; e != kNone; e = graph.edges[e].next_out) {
      order[count] = graph.edges[e].to;
      count += --waiting[graph.edges[e].to] == 0 ? 1 : 0;
    }
  }
  order.resize(count);
  return order;
}

Path short_cycle(const OrderGraph& graph, std::span<const Id> order) {
  enum class Mark : std::uint8_t { left_out, ordered, walked };
  std::vector<Mark> marks(graph.nodes.size(), Mark::left_out);
  for (const Id node : order) marks[node] = Mark::ordered;
  Id node = std::ranges::find(marks, Mark::left_out) - marks.begin();
  while (marks[node] != Mark::walked) {
    marks[node] = Mark::walked;
    Id e = graph.nodes[node].first_in;
    while (marks[graph.edges[e].from] == Mark::ordered) e = graph.edges[e].next_in;
    node = graph.edges[e].from;
  }

  const auto length = [&](const Path& path) {
    return std::ranges::count_if(path, [&](Id e) { return !is_free(graph.edges[e]); });
  };
  const Path first = ShortestPaths(graph, node).to(node);
  Path best = first;
  // A shorter cycle most likely shares the faulty edge with this one.
  constexpr std::size_t kSteps = 200'000;
  const std::size_t tries = std::min(first.size(), kSteps / graph.edges.size());
  for (std::size_t n = 0; n < tries; ++n) {
    const Id start = graph.edges[first[n]].to;
    Path other = ShortestPaths(graph, start).to(start);
    if (length(other) < length(best)) best = std::move(other);
  }
  return best;
}

ShortestPaths::ShortestPaths(const OrderGraph& graph, Id start)
    : graph_(graph), start_(start), arrival_(graph.nodes.size(), kNone) {
  std::deque<Id> open;  // edges, nearest first
  const auto leave = [&](Id node) {
    for (Id e = graph.nodes[node].first_out; e != kNone; e = graph.edges[e].next_out) {
      if (is_free(graph.edges[e])) {
        open.push_front(e);
      } else {
        open.push_back(e);
      }
    }
  };
  leave(start);
  while (!open.empty() && !reaches(start)) {
    const Id edge = open.front();
    open.pop_front();
    const Id node = graph.edges[edge].to;
    if (reaches(node)) continue;
    arrival_[node] = edge;
    leave(node);
  }
}

Path ShortestPaths::to(Id node) const {
  Path path;
  do {
    path.push_back(arrival_[node]);
    node = graph_.edges[path.back()].from;
  } while (node != start_);
  std::ranges::reverse(path);
  return path;
}

}  // namespace i2e::black_box
