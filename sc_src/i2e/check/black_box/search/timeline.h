#pragma once

// A total order of the graph's nodes, which moves nodes to satisfy clauses and remembers why.
//
// It rests on assumptions: orders of two nodes that it has chosen or derived, and pins. The pins
// say that the lines are a guide: a read precedes each write of a later line, as on any machine
// that reports instructions as they retire. Where a clause cannot hold, the latest assumption in
// its way is taken back with only what followed from it. Pins go last, and no refutation rests on
// one.

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "i2e/base/random.h"
#include "i2e/check/black_box/graph/order_graph.h"

namespace i2e::black_box {

struct Literal {
  Id first;
  Id second;
};

// What it takes to see that something holds. Past a limit it is cut short.
struct Evidence {
  std::vector<Id> ops;
  std::vector<Id> edges;
};

class Timeline {
 public:
  using Key = std::int64_t;

  // Where the nodes start: at their lines, pinned; where the cores' pace suggests; or likewise, but
  // with the tenures in the order of `ranks`; or at those ranks themselves.
  enum class Start : std::uint8_t { lines, pace, writes, nodes };

  // `will_move` is called before a node's key changes.
  Timeline(const OrderGraph& graph, Start start, std::span<const std::uint64_t> ranks,
           Budget& budget, std::function<void(Id node, Key key)> will_move);

  Key key(Id node) const { return keys_[node]; }

  // Takes a clause that must hold and does not. Makes a literal true, or gives up something that
  // stood in the way. False if nothing is left to give up; refutation() then says why.
  bool repair(std::vector<Literal>& clause, std::vector<Id> ops);
  const std::optional<Evidence>& refutation() const { return refutation_; }

  // How often the pins alone stood in the way.
  std::uint64_t pin_conflicts() const { return pin_conflicts_; }
  void drop_pins();
  std::uint64_t conflicts() const { return conflicts_; }
  // Takes back every choice and moves nothing, so that a search in a dead end can try afresh. Until
  // calm(), the nearest literal is then not always the one chosen.
  void restart();
  void calm() { is_restless_ = false; }

 private:
  // Assumptions that cannot all hold, or that imply another. A pin's number is its node's, and
  // those of the orders follow, by age.
  struct Nogood {
    std::vector<Id> assumptions;
    Evidence evidence;

    void absorb(const Nogood& other);
    void tidy();
  };
  struct Order {
    Literal literal;
    Id next_out;
    Id next_in;
    bool is_held = true;
    std::unique_ptr<Nogood> reason;  // null for a choice
  };
  enum Side : std::uint8_t { forward, backward };
  struct Visit {
    Id node;
    Id parent;  // an index into the side's visits
    Id edge;    // of the graph, or else
    Id order;
  };
  struct Wave {
    std::vector<Visit> visits;
    std::vector<Visit> deferred;  // by way of an assumption, so that nogoods have few
    std::size_t next = 0;
    std::size_t next_deferred = 0;
    Id pinned = kNone;  // the visit with the tightest pin

    bool is_over() const { return next == visits.size() && next_deferred == deferred.size(); }
  };
  static constexpr std::uint8_t kNotEarlier = 1, kNotLater = 2;

  void start_from_lines(std::span<const Id> sorted);
  void start_from_writes(std::span<const Id> sorted, std::span<const std::uint64_t> write_order);
  template <class Take>
  void for_each_neighbour(Id node, Side side, Take take);

  bool is_blocked(Literal literal, Nogood& nogood);
  bool advance(Side side, Literal literal, Nogood& nogood);
  bool reach(Side side, const Visit& visit, Nogood& nogood);
  void add_path(Side side, Id visit, Nogood& nogood) const;
  Id pinned_line(Side side) const;
  void assume(Literal literal, std::unique_ptr<Nogood> reason);
  void push(Id node, Key key, Side side);
  bool resolve(Nogood nogood);
  void retract(Id assumption);

  const OrderGraph& graph_;
  Budget& budget_;
  std::function<void(Id, Key)> will_move_;
  std::vector<Key> keys_;
  std::vector<std::uint8_t> pins_;
  bool is_pinned_ = false;
  std::uint64_t pin_conflicts_ = 0;
  std::uint64_t conflicts_ = 0;
  std::vector<Order> orders_;
  std::size_t forgotten_ = 0;  // no earlier order is a choice
  bool is_restless_ = false;
  Random random_;  // with a fixed seed, since a verdict must be the same each time
  std::array<std::vector<Id>, 2> first_order_;  // for each side and node
  std::vector<Id> first_dependent_;             // for each assumption
  std::vector<std::array<Id, 2>> dependents_;   // an order, and the next entry
  std::array<Wave, 2> waves_;
  std::array<std::vector<Id>, 2> visit_of_;  // for each side and node; stale unless it points back
  std::optional<Evidence> refutation_;
};

}  // namespace i2e::black_box
