#include "i2e/check/black_box/search/estimate.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace i2e::black_box {

Times Times::from_depth(const OrderGraph& graph, std::span<const Id> order) {
  Times times(graph);
  times.times_.resize(order.size());
  for (Id rank = 0; rank < order.size(); ++rank) times.times_[order[rank]] = rank;
  return times;
}

Times Times::from_lines(const OrderGraph& graph, std::span<const Id> order) {
  std::vector<float> positions(graph.trace.ops.size());
  std::ranges::iota(positions, 0U);
  return {graph, order, positions};
}

// Spreads each core's operations evenly from 0 to 1, and then lets springs pull: between neighbours
// in program order, and between a read and its source.
Times Times::from_pace(const OrderGraph& graph, std::span<const Id> order) {
  constexpr int kRounds = 40;
  constexpr float kInertia = 0.3F;
  struct Spring {
    Id first;
    Id second;
    float length;
  };
  struct Core {
    Id count = 0;
    Id last = kNone;
  };
  const std::vector<Op>& ops = graph.trace.ops;
  std::vector<Core> cores(std::ranges::max(ops, {}, &Op::core).core + 1);
  for (const Op& op : ops) cores[op.core].count += op.has_core() ? 1 : 0;
  std::vector<float> times(ops.size());
  std::vector<Spring> springs;
  for (Id op = 0; op < ops.size(); ++op) {
    if (!ops[op].has_core()) continue;
    const float step = 1.0F / cores[ops[op].core].count;
    const Id previous = std::exchange(cores[ops[op].core].last, op);
    times[op] = previous == kNone ? step / 2 : times[previous] + step;
    if (previous != kNone) springs.push_back({previous, op, step});
    const Id source = ops[op].source;
    if (source != kNone && ops[source].has_core()) springs.push_back({source, op, 0});
  }
  std::vector<float> weights(ops.size(), kInertia);
  for (const Spring& spring : springs) {
    ++weights[spring.first];
    ++weights[spring.second];
  }
  for (int round = 0; round < kRounds; ++round) {
    std::vector<float> forces(ops.size());
    for (const auto [first, second, length] : springs) {
      const float stretch = times[second] - times[first] - length;
      forces[first] += stretch;
      forces[second] -= stretch;
    }
    for (Id op = 0; op < ops.size(); ++op) times[op] += forces[op] / weights[op];
  }
  return {graph, order, times};
}

// Makes the times of operations follow the edges.
Times::Times(const OrderGraph& graph, std::span<const Id> order, std::span<const float> of_ops)
    : graph_(&graph), times_(order.size()) {
  for (const Id node : order) {
    float& time = times_[node] = of_ops[graph.op_of(node)];
    for (Id e = graph.nodes[node].first_in; e != kNone; e = graph.edges[e].next_in) {
      time = std::max(time, times_[graph.edges[e].from]);
    }
  }
}

}  // namespace i2e::black_box
