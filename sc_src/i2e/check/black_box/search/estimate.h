#pragma once

// Guesses at when each node happened. They steer the search, and no verdict rests on them.

#include <vector>

#include "i2e/check/black_box/graph/order_graph.h"

namespace i2e::black_box {

class Times {
 public:
  // The position of each node's operation in the trace, which costs nothing to know.
  explicit Times(const OrderGraph& graph) : graph_(&graph) {}

  // In these, `order` is a topological order of all nodes, breadth first.
  static Times from_depth(const OrderGraph& graph, std::span<const Id> order);
  // Right where the trace lists the operations of all cores as they happened.
  static Times from_lines(const OrderGraph& graph, std::span<const Id> order);
  // Right where each core runs at a steady pace and reads mostly recent writes.
  static Times from_pace(const OrderGraph& graph, std::span<const Id> order);

  float operator[](Id node) const {
    return times_.empty() ? static_cast<float>(graph_->op_of(node)) : times_[node];
  }

 private:
  Times(const OrderGraph& graph, std::span<const Id> order, std::span<const float> of_ops);

  const OrderGraph* graph_;
  std::vector<float> times_;
};

}  // namespace i2e::black_box
