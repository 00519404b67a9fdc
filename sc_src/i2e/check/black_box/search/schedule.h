#pragma once

// A prefix of an order of the graph's nodes, which grows greedily and can take a choice back.

#include <queue>
#include <vector>

#include "i2e/check/black_box/search/estimate.h"

namespace i2e::black_box {

// That one tenure comes before another of its cell.
struct Precedence {
  Id first;
  Id second;

  auto operator<=>(const Precedence&) const = default;
};

// Precedences that no order has all of, and why.
struct Lemma {
  std::vector<Precedence> precedences;
  std::vector<Id> edges;
  std::vector<Id> lemmas;
};

class Schedule {
 public:
  // `times` may change between calls.
  Schedule(const OrderGraph& graph, const Times& times, Budget& budget);

  // Places nodes while any can be. Returns a tenure's first node that is ready but stuck, or kNone
  // if all nodes are placed but those on or after a cycle of edges.
  Id advance();
  std::size_t placed() const { return placed_; }
  // Takes a lemma whose precedences all hold, and takes back the latest of them.
  void learn(Lemma lemma);

  bool is_placed(Id node) const { return waiting_[node] == kPlaced; }
  bool is_ready(Id node) const { return waiting_[node] == 0; }
  // The tenure that has started on the cell and not ended, or kNone.
  Id holder(Id cell) const {
    const Id last = cells_[cell].last;
    return last != kNone && !is_placed(graph_.tenures[last].end) ? last : kNone;
  }
  std::uint64_t started_at(Id tenure) const { return tenures_[tenure].started_at; }
  // The best lemma that forbids starting the tenure now, or kNone.
  Id veto(Id tenure) const;
  const std::vector<Lemma>& lemmas() const { return lemmas_; }

  template <class Visit>
  void for_each_lemma(Id tenure, Visit visit) const {
    for (Id w = tenures_[tenure].first_watch; w != kNone; w = watches_[w].next) {
      visit(watches_[w].lemma);
    }
  }

 private:
  static constexpr Id kPlaced = kNone;

  struct TenureState {
    std::uint64_t started_at : 62 = 0;  // 0 if it has not
    bool is_listed : 1 = false;         // as ready, which it may no longer be
    bool is_offered : 1 = false;
    Id previous = kNone;  // on its cell
    Id next = kNone;
    Id next_ready = kNone;
    Id first_watch = kNone;
  };
  struct CellState {
    Id last = kNone;
    Id first_ready = kNone;
    bool has_changed = false;
    bool is_stalled = false;
    bool is_vetoed = false;
  };
  struct Watch {
    Id lemma;
    Id next;
  };
  struct Offer {
    float time;
    Id tenure;

    bool operator<(const Offer& other) const {
      return time != other.time ? time > other.time : tenure > other.tenure;
    }
  };

  void enable(Id node);
  void place_enabled();
  void touch(Id cell);
  void examine(Id cell);
  bool ends_at_once(Id tenure) const;
  float time_of(Id tenure) const;
  void start(Id tenure);
  bool holds(const Precedence& precedence, Id starting) const;
  void take_back(Id tenure);
  Id stuck_node();

  const OrderGraph& graph_;
  const Times& times_;
  Budget& budget_;
  std::vector<Id> waiting_;  // for each node, how many edges come from unplaced nodes
  std::vector<TenureState> tenures_;
  std::vector<CellState> cells_;
  std::vector<Lemma> lemmas_;
  std::vector<Watch> watches_;
  std::vector<Id> enabled_;
  std::vector<Id> changed_cells_;
  std::vector<Id> stalled_cells_;
  std::vector<Id> vetoed_cells_;
  std::priority_queue<Offer> offers_;
  std::uint64_t clock_ = 0;
  std::size_t placed_ = 0;
};

}  // namespace i2e::black_box
