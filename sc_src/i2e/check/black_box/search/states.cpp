// Tries every order of the writes from the start of the run, and no state twice. That is hopeless
// where cores race freely. Behind a lock few writes can come next, and there it proves what no
// handful of operations shows: that only one core at a time held the lock.
//
// It asks only that each read gets its value, and that LR and SC are atomic. So it may find an
// order that the model forbids, and never misses one that the model allows.

#include <algorithm>
#include <numeric>
#include <unordered_set>

#include "i2e/base/random.h"
#include "i2e/check/black_box/graph/paths.h"
#include "i2e/check/black_box/search/search.h"

namespace i2e::black_box {
namespace {

// Of the placed nodes and the cells' values. At this width, a clash is too unlikely to matter.
struct Digest {
  std::uint64_t low = 0;
  std::uint64_t high = 0;

  void toggle(std::uint64_t item) {
    Random random(item);
    low ^= random.next();
    high ^= random.next();
  }
  bool operator==(const Digest&) const = default;
  std::size_t operator()(const Digest& digest) const { return digest.low; }
};

class StateSearch {
 public:
  StateSearch(const OrderGraph& graph, Budget& budget)
      : graph_(graph),
        trace_(graph.trace),
        ops_(trace_.ops),
        budget_(budget),
        own_write_(own_previous_writes(trace_)),
        waiting_(in_degrees(graph)),
        is_placed_(graph.nodes.size()),
        last_write_(trace_.initial) {
    budget_.spend(4 * (graph.nodes.size() + graph.edges.size()));
    name_values();
    note_wants();
  }

  Outcome run(std::vector<std::uint64_t>& ranks) {
    for (Id node = 0; node < waiting_.size(); ++node) {
      if (waiting_[node] == 0) open_.push_back(node);
    }
    for (place_harmless(); order_.size() < waiting_.size(); place_harmless()) {
      offer_writes();
      if (budget_.is_spent() || is_full()) return {Outcome::Answer::unknown};
      if (!take_next_offer()) return refutation_;
    }
    ranks.resize(order_.size());
    for (Id rank = 0; rank < order_.size(); ++rank) ranks[order_[rank]] = rank;
    return {Outcome::Answer::unknown};
  }

 private:
  struct Want {
    Id value = kNone;  // any will do
    bool takes_initial = false;
  };
  struct Offer {
    Id node;
    Id placed;  // how many nodes were, at the time
    Id first_open;
    Id end_open;
  };

  // A value is named by one of the writes that give it.
  void name_values() {
    value_.resize(ops_.size());
    std::ranges::iota(value_, 0);
    const auto root = [&](Id write) {
      while (value_[write] != write) write = value_[write] = value_[value_[write]];
      return write;
    };
    for (const std::vector<Id>& group : trace_.groups) {
      for (const Id write : group) value_[root(write)] = root(group[0]);
    }
    for (Id op = 0; op < ops_.size(); ++op) value_[op] = root(op);
  }

  void note_wants() {
    wants_.resize(ops_.size());
    reserver_.resize(ops_.size(), kNone);
    for (const auto [read, group, as_initial] : trace_.choices) {
      if (group != kNone) wants_[read] = {value_[trace_.groups[group][0]], as_initial != kNone};
    }
    std::vector<Id> user(trace_.initial.size(), kNone);
    is_shared_.resize(user.size());
    for (Id id = 0; id < ops_.size(); ++id) {
      const Op& op = ops_[id];
      if (!op.has_core() || op.cell == kNone) continue;
      if (user[op.cell] == kNone) user[op.cell] = op.core;
      if (user[op.cell] != op.core) is_shared_[op.cell] = true;
      if (op.reads() && op.source != kNone) wants_[id].value = value_[op.source];
      if (op.kind == OpKind::sc && op.source != kNone && ops_[op.source].cell == op.cell &&
          ops_[op.source].is_judged()) {
        reserver_[id] = reserver_[op.source] = op.source;
      }
    }
  }

  // Calls `holds` with each access to a shared cell that happens at the node, while that is true.
  template <class Holds>
  bool all_at(Id node, Holds holds) const {
    for (Id op = graph_.op_of(node); op < ops_.size(); ++op) {
      if (!ops_[op].has_core() || ops_[op].cell == kNone || graph_.sampled_at(op) != node) break;
      if (is_shared_[ops_[op].cell] && !holds(op)) return false;
    }
    return true;
  }

  // A write that puts back what it must find there, as a spinning core's does.
  bool is_silent(Id write) const {
    return wants_[write].value == value_[write] && !wants_[write].takes_initial;
  }

  bool gets_value(Id op) const {
    const Want want = wants_[op];
    if (want.value == kNone) return true;
    if (const Id own = ops_[op].writes() ? kNone : own_write_[op]; own != kNone) {
      // Silent writes are placed early, which must not cost a load the chance to see them.
      if (ops_[op].kind == OpKind::load && is_silent(own) && value_[own] == want.value) return true;
      if (!is_placed(own)) return value_[own] == want.value;
    }
    const Id seen = last_write_[ops_[op].cell];
    return value_[seen] == want.value || (want.takes_initial && !ops_[seen].has_core());
  }

  bool breaks_reservation(Id write) const {
    return std::ranges::any_of(reserving_, [&](Id lr) {
      return ops_[lr].cell == ops_[write].cell && ops_[lr].core != ops_[write].core &&
             (own_write_[lr] == kNone || is_placed(own_write_[lr]));
    });
  }

  bool is_placed(Id op) const { return is_placed_[graph_.sampled_at(op)]; }
  bool changes(Id op) const { return ops_[op].writes() && !is_silent(op); }
  bool is_ready(Id op) const { return gets_value(op) && !(changes(op) && breaks_reservation(op)); }

  // What neither changes nor reserves a cell can only help by coming early.
  void place_harmless() {
    std::size_t kept = 0;
    // Placing a node opens others, so the list grows.
    for (std::size_t n = 0; n < open_.size(); ++n) {  // NOLINT(modernize-loop-convert)
      const Id node = open_[n];
      budget_.spend(4);
      if (all_at(node,
                 [&](Id op) { return !changes(op) && reserver_[op] != op && gets_value(op); })) {
        place(node);
      } else {
        open_[kept++] = node;
      }
    }
    open_.resize(kept);
  }

  void place(Id node) {
    order_.push_back(node);
    flip(node);
    all_at(node, [&](Id op) {
      if (changes(op)) overwritten_.push_back(set_last_write(op));
      return true;
    });
    for (Id e = graph_.nodes[node].first_out; e != kNone; e = graph_.edges[e].next_out) {
      budget_.spend(2);
      if (--waiting_[graph_.edges[e].to] == 0) open_.push_back(graph_.edges[e].to);
    }
  }

  void take_back() {
    const Id node = order_.back();
    order_.pop_back();
    flip(node);
    all_at(node, [&](Id op) {
      if (!changes(op)) return true;
      set_last_write(overwritten_.back());
      overwritten_.pop_back();
      return true;
    });
    for (Id e = graph_.nodes[node].first_out; e != kNone; e = graph_.edges[e].next_out) {
      ++waiting_[graph_.edges[e].to];
    }
  }

  void flip(Id node) {
    is_placed_[node].flip();
    digest_.toggle(node);
    all_at(node, [&](Id op) {
      const Id lr = reserver_[op];
      if (lr != kNone && std::erase(reserving_, lr) == 0) reserving_.push_back(lr);
      return true;
    });
  }

  Id set_last_write(Id write) {
    const Id before = std::exchange(last_write_[ops_[write].cell], write);
    for (const Id one : {before, write}) {
      digest_.toggle(std::uint64_t{ops_[one].has_core() ? 1U : 2U} << 32 | value_[one]);
    }
    return before;
  }

  // The earliest line is tried first.
  void offer_writes() {
    const std::size_t before = offers_.size();
    const Id first_open = saved_open_.size();
    for (const Id node : open_) {
      if (all_at(node, [&](Id op) { return is_ready(op); }))
        offers_.push_back({node, Id(order_.size()), first_open, Id(first_open + open_.size())});
    }
    if (offers_.size() == before) return note_dead_end();
    if (offers_.size() > before + 1 && !is_new()) return offers_.resize(before);
    std::ranges::sort(offers_.begin() + before, offers_.end(), std::greater(),
                      [&](const Offer& offer) { return graph_.op_of(offer.node); });
    saved_open_.append_range(open_);
  }

  bool is_full() const { return seen_.size() > 1 << 22 || saved_open_.size() > 1 << 26; }

  bool is_new() {
    budget_.spend(32);
    return seen_.insert(digest_).second;
  }

  bool take_next_offer() {
    if (offers_.empty()) return false;
    const Offer offer = offers_.back();
    offers_.pop_back();
    while (order_.size() > offer.placed) take_back();
    open_.assign(saved_open_.begin() + offer.first_open, saved_open_.begin() + offer.end_open);
    saved_open_.resize(offers_.empty() ? 0 : offers_.back().end_open);
    std::erase(open_, offer.node);
    place(offer.node);
    return true;
  }

  // The report shows the order that explains the longest run of first lines.
  void note_dead_end() {
    const Id first =
        graph_.op_of(std::ranges::min(open_, {}, [&](Id n) { return graph_.op_of(n); }));
    if (std::pair(first, order_.size()) <= furthest_) return;
    furthest_ = {first, order_.size()};
    refutation_ = {.answer = Outcome::Answer::forbidden, .stuck = first, .rests_on_past = true};
    for (const Id node : open_) {
      all_at(node, [&](Id op) {
        refutation_.culprits.insert(refutation_.culprits.end(), {op, last_write_[ops_[op].cell]});
        return true;
      });
    }
    std::ranges::sort(refutation_.culprits);
  }

  const OrderGraph& graph_;
  const Trace& trace_;
  const std::vector<Op>& ops_;
  Budget& budget_;
  std::vector<Id> own_write_;  // these four for each op
  std::vector<Id> value_;
  std::vector<Want> wants_;
  std::vector<Id> reserver_;     // for an SC and its LR, that LR
  std::vector<bool> is_shared_;  // for each cell

  std::vector<Id> order_;
  std::vector<Id> open_;     // the nodes that wait for no other
  std::vector<Id> waiting_;  // for each node, for how many
  std::vector<bool> is_placed_;
  std::vector<Id> last_write_;  // for each cell
  std::vector<Id> overwritten_;
  std::vector<Id> reserving_;  // the placed LRs whose SCs are not
  Digest digest_;

  std::vector<Offer> offers_;  // a stack of the writes that are still to be tried
  std::vector<Id> saved_open_;
  std::unordered_set<Digest, Digest> seen_;
  std::pair<Id, std::size_t> furthest_;
  Outcome refutation_;
};

}  // namespace

Outcome search_states(const OrderGraph& graph, Budget& budget, std::vector<std::uint64_t>& ranks) {
  return StateSearch(graph, budget).run(ranks);
}

}  // namespace i2e::black_box
