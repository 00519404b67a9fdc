#include <algorithm>
#include <limits>

#include "i2e/check/black_box/graph/paths.h"
#include "i2e/check/black_box/search/deadlock.h"
#include "i2e/check/black_box/search/estimate.h"
#include "i2e/check/black_box/search/search.h"

namespace i2e::black_box {
namespace {

std::vector<Id> culprits_of(const OrderGraph& graph, const std::vector<Lemma>& lemmas,
                            const Lemma& last) {
  std::vector<Id> edges;
  std::vector<Id> writes;
  std::vector<bool> is_used(lemmas.size());
  for (std::vector<const Lemma*> open = {&last}; !open.empty();) {
    const Lemma& lemma = *open.back();
    open.pop_back();
    edges.insert(edges.end(), lemma.edges.begin(), lemma.edges.end());
    for (const auto [first, second] : lemma.precedences) {
      writes.insert(writes.end(), {graph.tenures[first].start, graph.tenures[second].start});
    }
    for (const Id used : lemma.lemmas) {
      if (!is_used[used]) open.push_back(&lemmas[used]);
      is_used[used] = true;
    }
  }
  return OrderGraph(graph.trace).operations_behind(edges, std::move(writes));
}

// Grows a schedule, and learns a lemma each time that it is stuck.
class OrderSearch {
 public:
  OrderSearch(const OrderGraph& graph, Budget& budget)
      : graph_(graph),
        budget_(budget),
        times_(graph),
        schedule_(graph, times_, budget),
        deadlocks_(graph, schedule_, times_, budget) {}

  Outcome run() {
    // With few cores almost any guess does, and better ones cost more than they save.
    if (proceed(2)) return outcome_;
    const std::vector<Id> order = topological_order(graph_);
    if (order.size() < graph_.nodes.size()) {
      const Path cycle = short_cycle(graph_, order);
      return {Outcome::Answer::forbidden, OrderGraph(graph_.trace).operations_behind(cycle, {})};
    }
    for (std::uint64_t passes = 4;; passes *= 2) {
      // Each guess has a turn, and then the one that got furthest has a long one.
      Times best = times_;
      std::ptrdiff_t best_gain = std::numeric_limits<std::ptrdiff_t>::min();
      for (const auto guess : {Times::from_depth, Times::from_lines, Times::from_pace}) {
        times_ = guess(graph_, order);
        const auto before = static_cast<std::ptrdiff_t>(schedule_.placed());
        if (proceed(passes)) return outcome_;
        const std::ptrdiff_t gain = static_cast<std::ptrdiff_t>(schedule_.placed()) - before;
        if (gain > best_gain) best = times_;
        best_gain = std::max(best_gain, gain);
      }
      times_ = std::move(best);
      if (proceed(16 * passes)) return outcome_;
    }
  }

  std::vector<std::uint64_t> write_order() const {
    std::vector<std::uint64_t> ranks(graph_.tenures.size());
    for (Id tenure = 0; tenure < ranks.size(); ++tenure)
      ranks[tenure] = schedule_.started_at(tenure);
    return ranks;
  }

 private:
  // Works for as long as that many passes over the graph would take. True once there is an outcome.
  bool proceed(std::uint64_t passes) {
    const std::uint64_t limit =
        budget_.spent() + passes * (graph_.nodes.size() + graph_.edges.size());
    while (budget_.spent() <= limit) {
      const Id stuck = schedule_.advance();
      if (stuck == kNone) return schedule_.placed() == graph_.nodes.size();
      Lemma lemma = deadlocks_.explain(stuck);
      if (lemma.precedences.empty()) {
        outcome_ = {Outcome::Answer::forbidden, culprits_of(graph_, schedule_.lemmas(), lemma)};
        return true;
      }
      if (budget_.is_spent()) {
        outcome_ = {Outcome::Answer::unknown};
        return true;
      }
      schedule_.learn(std::move(lemma));
    }
    return false;
  }

  const OrderGraph& graph_;
  Budget& budget_;
  Times times_;
  Schedule schedule_;
  DeadlockFinder deadlocks_;
  Outcome outcome_;
};

}  // namespace

Outcome search_orders(const OrderGraph& graph, Budget& budget,
                      std::vector<std::uint64_t>* write_order) {
  budget.spend(200 + 4 * (graph.trace.ops.size() + graph.edges.size()));
  if (graph.clash) {
    const auto [write, atomics] = *graph.clash;
    return {Outcome::Answer::forbidden,
            graph.operations_behind({}, {write, atomics[0], atomics[1]})};
  }
  OrderSearch search(graph, budget);
  Outcome outcome = search.run();
  if (write_order != nullptr) *write_order = search.write_order();
  return outcome;
}

}  // namespace i2e::black_box
