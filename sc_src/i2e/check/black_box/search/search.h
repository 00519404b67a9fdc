#pragma once

#include "i2e/check/black_box/graph/order_graph.h"

namespace i2e::black_box {

// Searches for an order of the writes, taking each read's source as given and ignoring choices. If
// it finds one, `write_order` gets the rank of each tenure in it.
Outcome search_orders(const OrderGraph& graph, Budget& budget,
                      std::vector<std::uint64_t>* write_order = nullptr);

// Searches for an order of all nodes in which each read, with a choice or not, gets its value.
// `write_order` is what search_orders found. Not for WMM-S, whose reads see more than memory.
Outcome search_values(const OrderGraph& graph, std::span<const std::uint64_t> write_order,
                      Budget& budget);

// Refutes the trace, or does not know. It may then give each node a rank, in an order that is a
// good start for search_values. Not for WMM-S either.
Outcome search_states(const OrderGraph& graph, Budget& budget, std::vector<std::uint64_t>& ranks);

// Tries each source for each choice in turn, which suits only short traces. Leaves the trace as it
// was.
Outcome search_sources(Trace& trace, Budget& budget);

// Whichever of these the trace needs.
Outcome search(Trace& trace, Budget& budget);

// A part of a forbidden trace that is forbidden too, and as small as a fixed budget can make it.
Trace shrink(const Trace& trace, std::span<const Id> culprits);

}  // namespace i2e::black_box
