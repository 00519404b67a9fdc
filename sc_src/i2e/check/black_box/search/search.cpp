#include "i2e/check/black_box/search/search.h"

namespace i2e::black_box {

Outcome search(Trace& trace, Budget& budget) {
  {
    const OrderGraph graph(trace, OrderGraph::Causes::dropped);
    if (trace.choices.empty() && !graph.has_loose_lr) return search_orders(graph, budget);
    // The reads that have no choice may settle it.
    std::vector<std::uint64_t> write_order;
    Outcome outcome = search_orders(graph, budget, &write_order);
    if (outcome.answer != Outcome::Answer::allowed) return outcome;
    if (trace.model != Model::wmm_s) return search_values(graph, write_order, budget);
  }
  // WMM-S allows all that WMM does, and that search scales.
  trace.model = Model::wmm;
  Budget share(budget.left() / 2);
  Outcome outcome = search(trace, share);
  budget.spend(share.spent());
  trace.model = Model::wmm_s;
  return outcome.answer == Outcome::Answer::allowed ? outcome : search_sources(trace, budget);
}

}  // namespace i2e::black_box
