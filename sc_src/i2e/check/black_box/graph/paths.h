#pragma once

#include <vector>

#include "i2e/check/black_box/graph/order_graph.h"

namespace i2e::black_box {

// The edges of a path, in order.
using Path = std::vector<Id>;

std::vector<Id> in_degrees(const OrderGraph& graph);

// The nodes in an order that follows the edges, less those on or after a cycle.
std::vector<Id> topological_order(const OrderGraph& graph);

// A short cycle. `order` is a topological order that leaves out some nodes.
Path short_cycle(const OrderGraph& graph, std::span<const Id> order);

// The paths from one node that have the fewest edges other than program order.
class ShortestPaths {
 public:
  // Stops once it is back at `start`.
  ShortestPaths(const OrderGraph& graph, Id start);

  bool reaches(Id node) const { return arrival_[node] != kNone; }
  Path to(Id node) const;

 private:
  const OrderGraph& graph_;
  Id start_;
  std::vector<Id> arrival_;
};

}  // namespace i2e::black_box
