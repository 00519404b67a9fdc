#include "i2e/check/black_box/search/deadlock.h"

#include <algorithm>

namespace i2e::black_box {

DeadlockFinder::DeadlockFinder(const OrderGraph& graph, const Schedule& schedule,
                               const Times& times, Budget& budget)
    : graph_(graph),
      schedule_(schedule),
      times_(times),
      budget_(budget),
      is_visited_(graph.nodes.size()) {}

Lemma DeadlockFinder::explain(Id stuck) {
  // The first node may only lead to the knot; the last one found is more likely part of it.
  Lemma lemma = knot_from(stuck);
  for (std::size_t size = kNone; visits_.size() < size;) {
    size = visits_.size();
    lemma = knot_from(visits_.back().node);
  }
  std::vector<Precedence>& precedences = lemma.precedences;
  std::ranges::sort(precedences);
  precedences.erase(std::unique(precedences.begin(), precedences.end()), precedences.end());

  for (const Precedence& precedence : precedences) {
    const Id first = precedence.first;
    Lemma unconditional;
    if (schedule_.holder(graph_.tenures[first].cell) == first && find_rival(first, unconditional)) {
      return unconditional;
    }
  }
  return lemma;
}

Lemma DeadlockFinder::knot_from(Id node) {
  Lemma lemma;
  restart(node);
  // NOLINTNEXTLINE(modernize-loop-convert): it grows
  for (std::size_t n = 0; n < visits_.size(); ++n) add_wait(visits_[n].node, lemma);
  return lemma;
}

void DeadlockFinder::add_wait(Id node, Lemma& lemma) {
  if (!schedule_.is_ready(node)) {
    Id earliest = kNone;
    for (Id e = graph_.nodes[node].first_in; e != kNone; e = graph_.edges[e].next_in) {
      budget_.spend(1);
      const Id from = graph_.edges[e].from;
      if (schedule_.is_placed(from)) continue;
      if (earliest == kNone || times_[from] < times_[graph_.edges[earliest].from]) earliest = e;
    }
    lemma.edges.push_back(earliest);
    return visit({graph_.edges[earliest].from});
  }
  const Id tenure = graph_.started_by(node);
  const Id holder = schedule_.holder(graph_.tenures[tenure].cell);
  if (holder != kNone) {
    lemma.precedences.push_back({holder, tenure});
    return visit({graph_.tenures[holder].end});
  }
  const Id veto = schedule_.veto(tenure);
  add_conditions(veto, tenure, lemma);
  for (const auto [first, second] : schedule_.lemmas()[veto].precedences) {
    if (first == tenure) visit({graph_.tenures[second].end});
  }
}

void DeadlockFinder::add_conditions(Id veto, Id tenure, Lemma& lemma) const {
  lemma.lemmas.push_back(veto);
  for (const Precedence& precedence : schedule_.lemmas()[veto].precedences) {
    if (precedence.first != tenure) lemma.precedences.push_back(precedence);
  }
}

// Looks for another tenure of the holder's cell that must start before the holder can end.
bool DeadlockFinder::find_rival(Id holder, Lemma& lemma) {
  constexpr std::size_t kMaxVisits = 4096;
  restart(graph_.tenures[holder].end);
  for (Id n = 0; n < visits_.size() && n < kMaxVisits; ++n) {
    const Id node = visits_[n].node;
    const Id tenure = graph_.started_by(node);
    if (tenure != kNone && graph_.tenures[tenure].cell == graph_.tenures[holder].cell) {
      lemma.precedences = {{holder, tenure}};
      for (Id at = n; at != 0; at = visits_[at].parent) {
        if (visits_[at].edge != kNone) lemma.edges.push_back(visits_[at].edge);
        if (visits_[at].lemma != kNone) lemma.lemmas.push_back(visits_[at].lemma);
      }
      return true;
    }
    for (Id e = graph_.nodes[node].first_in; e != kNone; e = graph_.edges[e].next_in) {
      visit({graph_.edges[e].from, n, e, kNone});
    }
    if (tenure == kNone) continue;
    schedule_.for_each_lemma(tenure, [&](Id id) {
      const std::vector<Precedence>& precedences = schedule_.lemmas()[id].precedences;
      if (precedences.size() == 1) visit({graph_.tenures[precedences[0].second].end, n, kNone, id});
    });
  }
  return false;
}

void DeadlockFinder::restart(Id node) {
  for (const Visit& old : visits_) is_visited_[old.node] = false;
  visits_.clear();
  visit({node});
}

void DeadlockFinder::visit(const Visit& next) {
  budget_.spend(1);
  if (is_visited_[next.node] || schedule_.is_placed(next.node)) return;
  is_visited_[next.node] = true;
  visits_.push_back(next);
}

}  // namespace i2e::black_box
