#pragma once

#include <vector>

#include "i2e/check/black_box/search/schedule.h"

namespace i2e::black_box {

// Says why a schedule is stuck. Each unplaced node waits for another: along an edge, for the end of
// the tenure that holds its cell, or because of a lemma. Nodes that wait only for each other prove
// that the precedences behind their waits cannot all hold.
class DeadlockFinder {
 public:
  DeadlockFinder(const OrderGraph& graph, const Schedule& schedule, const Times& times,
                 Budget& budget);

  Lemma explain(Id stuck);

 private:
  struct Visit {
    Id node;
    Id parent;  // the visit that waits for this one
    Id edge;    // how it waits: along an edge, by a lemma, or else for a holder
    Id lemma;
  };

  Lemma knot_from(Id node);
  void add_wait(Id node, Lemma& lemma);
  void add_conditions(Id veto, Id tenure, Lemma& lemma) const;
  bool find_rival(Id holder, Lemma& lemma);
  void restart(Id node);
  void visit(const Visit& next);

  const OrderGraph& graph_;
  const Schedule& schedule_;
  const Times& times_;
  Budget& budget_;
  std::vector<Visit> visits_;
  std::vector<bool> is_visited_;
};

}  // namespace i2e::black_box
