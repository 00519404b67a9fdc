// Goes through the reads, and has the timeline repair each that does not get its value. No read is
// ever given a source: what is wrong becomes a clause about the order of a few neighbours.

#include <algorithm>
#include <map>

#include "i2e/check/black_box/search/search.h"
#include "i2e/check/black_box/search/timeline.h"

namespace i2e::black_box {
namespace {

class ValueSearch {
 public:
  ValueSearch(const OrderGraph& graph, Timeline::Start start, std::span<const std::uint64_t> ranks,
              Budget& budget)
      : graph_(graph),
        trace_(graph.trace),
        ops_(trace_.ops),
        budget_(budget),
        timeline_(graph, start, ranks, budget, [this](Id node, Key key) { will_move(node, key); }),
        own_write_(own_previous_writes(trace_)),
        reads_(ops_.size()),
        cells_(trace_.initial.size()),
        chains_(trace_.groups.size()) {
    for (Id choice = 0; choice < trace_.choices.size(); ++choice) {
      reads_[trace_.choices[choice].read].choice = choice;
    }
    link_reads();
    for (Id op = 0; op < ops_.size(); ++op) {
      if (!ops_[op].has_core()) continue;
      if (ops_[op].writes()) cells_[ops_[op].cell].writes.push_back(op);
      if (is_checked(op)) cells_[ops_[op].cell].reads.push_back(op);
    }
    for (Id op = 0; op < ops_.size(); ++op) {
      if (is_checked(op)) turns_.push_back(op);
    }
    if (start != Timeline::Start::lines) {
      std::ranges::sort(turns_, {},
                        [&](Id op) { return std::tuple(!ops_[op].has_core(), place(op), op); });
    }
    for (Id turn = 0; turn < turns_.size(); ++turn) reads_[turns_[turn]].turn = turn;
    for (Cell& cell : cells_) {
      for (std::vector<Id>* list : {&cell.writes, &cell.reads}) {
        std::ranges::sort(*list, {}, [&](Id op) { return place(op); });
      }
    }
  }

  // With more budget, a second call goes on where the first gave up.
  Outcome run() {
    // A repair marks the reads that it is likely to upset. A pass with no repair is the proof.
    do {
      for (; frontier_ < turns_.size(); ++frontier_) {
        if (settle()) continue;
        if (!timeline_.refutation()) return {Outcome::Answer::unknown, {}, turns_[frontier_]};
        const Evidence& evidence = *timeline_.refutation();
        return {Outcome::Answer::forbidden,
                OrderGraph(trace_).operations_behind(evidence.edges, evidence.ops),
                turns_[frontier_]};
      }
      frontier_ = 0;
    } while (std::exchange(has_repaired_, false));
    return {};
  }

 private:
  using Key = Timeline::Key;
  using Place = std::pair<Key, Id>;
  struct Read {
    Id turn = kNone;  // if it is checked
    Id choice = kNone;
    Id previous = kNone;  // its core's neighbouring reads of the cell, with no write between
    Id next = kNone;
    Id sc = kNone;
    bool is_marked = false;
  };
  struct Cell {
    std::vector<Id> writes;  // both in the order of the timeline
    std::vector<Id> reads;
    std::vector<Id> first_reads;  // of each core, where they could fix an unknown first value
  };

  bool is_checked(Id op) const { return ops_[op].reads() && ops_[op].is_judged(); }
  Id node(Id op) const { return graph_.sampled_at(op); }
  Place place(Id op) const { return {timeline_.key(node(op)), node(op)}; }
  bool is_initial(Id write) const { return ops_[write].kind == OpKind::initial; }
  bool is_older(Id a, Id b) const {
    return !is_initial(b) && (is_initial(a) || place(a) < place(b));
  }
  std::size_t rank(const std::vector<Id>& list, Place at) const {
    return std::ranges::lower_bound(list, at, {}, [&](Id op) { return place(op); }) - list.begin();
  }

  void link_reads() {
    std::vector<Id> last(cells_.size(), kNone);
    for (const Id op : sorted_by_core(ops_)) {
      if (ops_[op].kind == OpKind::sc && ops_[op].source != kNone) {
        const Id lr = ops_[op].source;
        for (Id piece = graph_.op_of(graph_.entry(lr)); trace_.is_same_access(piece, lr); ++piece) {
          reads_[piece].sc = op;
        }
      }
      if (!is_checked(op)) continue;
      const Id before = std::exchange(last[ops_[op].cell], op);
      const bool is_same_core = before != kNone && ops_[before].core == ops_[op].core;
      if (is_same_core && own_write_[before] == own_write_[op]) {
        reads_[before].next = op;
        reads_[op].previous = before;
      }
      if (as_initial(op) != kNone && (!is_same_core || as_initial(before) == kNone)) {
        cells_[ops_[op].cell].first_reads.push_back(op);
      }
    }
  }

  Id as_initial(Id read) const {
    return reads_[read].choice == kNone ? kNone : trace_.choices[reads_[read].choice].as_initial;
  }

  // Until the read at the frontier and all before it hold. False at a refutation or the budget.
  bool settle() {
    constexpr std::uint64_t kMostPinConflicts = 64;
    const std::uint64_t pin_conflicts = timeline_.pin_conflicts();
    // Restarts grow ever rarer, so a refutation of any size is reached in the end.
    std::uint64_t patience = 4;
    std::uint64_t restart_at = timeline_.conflicts() + patience;
    timeline_.calm();
    for (mark(turns_[frontier_]); !marked_.empty();) {
      const Id read = turns_[marked_.front()];
      budget_.spend(8);
      if (holds(read)) {
        std::ranges::pop_heap(marked_);
        marked_.pop_back();
        reads_[read].is_marked = false;
        continue;
      }
      has_repaired_ = true;
      if (timeline_.conflicts() > restart_at) {
        timeline_.restart();
        restart_at = timeline_.conflicts() + (patience += 1 + patience / 32);
      }
      if (!timeline_.repair(clause_, shown_) || budget_.is_spent()) return false;
      if (timeline_.pin_conflicts() > pin_conflicts + kMostPinConflicts) timeline_.drop_pins();
    }
    return true;
  }

  bool is_reached(Id read) const { return read != kNone && reads_[read].turn <= frontier_; }

  void mark(Id read) {
    if (!is_reached(read) || std::exchange(reads_[read].is_marked, true)) return;
    marked_.push_back(reads_[read].turn);
    std::ranges::push_heap(marked_);
  }

  void will_move(Id moved, Key key) {
    const Id head = graph_.op_of(moved);
    if (!ops_[head].has_core() || ops_[head].cell == kNone) return;
    for (Id op = head; op < ops_.size() && node(op) == moved; ++op) {
      Cell& cell = cells_[ops_[op].cell];
      const Place from = place(op);
      const Place to = {key, moved};
      if (is_checked(op)) {
        move_in(cell.reads, from, to);
        mark(op);
      }
      if (!ops_[op].writes()) continue;
      // Up to the next write after both places, reads may now see something else.
      const std::size_t next = rank(cell.writes, {std::max(from, to).first + 1, 0});
      const std::size_t end = next == cell.writes.size()
                                  ? cell.reads.size()
                                  : rank(cell.reads, {place(cell.writes[next]).first + 1, 0});
      for (std::size_t n = rank(cell.reads, std::min(from, to)); n < end; ++n) {
        budget_.spend(1);
        mark(cell.reads[n]);
      }
      for (const Id write : {op, next == cell.writes.size() ? op : cell.writes[next]}) {
        if (ops_[write].kind == OpKind::sc && ops_[write].source != kNone) mark(ops_[write].source);
      }
      move_in(cell.writes, from, to);
    }
  }

  void move_in(std::vector<Id>& list, Place from, Place to) {
    const auto old_at = list.begin() + rank(list, from);
    const auto new_at = list.begin() + rank(list, to);
    budget_.spend(16 + std::abs(new_at - old_at) / 8);
    old_at < new_at ? std::rotate(old_at, old_at + 1, new_at)
                    : std::rotate(new_at, old_at, old_at + 1);
  }

  // By the load value axiom.
  Id seen_by(Id read) const {
    const std::vector<Id>& writes = cells_[ops_[read].cell].writes;
    const std::size_t count = ops_[read].has_core() ? rank(writes, place(read)) : writes.size();
    const Id in_memory = count == 0 ? trace_.initial[ops_[read].cell] : writes[count - 1];
    const Id own = own_write_[read];
    return own != kNone && is_older(in_memory, own) ? own : in_memory;
  }

  bool gives_value(Id write, Id read) const {
    if (reads_[read].choice == kNone) return write == ops_[read].source;
    const Choice& choice = trace_.choices[reads_[read].choice];
    return choice.group == kNone || (choice.as_initial != kNone && is_initial(write)) ||
           std::ranges::binary_search(trace_.groups[choice.group], write);
  }

  // Each of these is true, or leaves a clause of which no literal holds.
  bool holds(Id read) {
    const Id seen = seen_by(read);
    const Read& links = reads_[read];
    return has_value(read, seen) && agrees_on_initial(read, seen) &&
           (!is_reached(links.previous) ||
            is_coherent(links.previous, seen_by(links.previous), read, seen)) &&
           (!is_reached(links.next) || is_coherent(read, seen, links.next, seen_by(links.next))) &&
           (links.sc == kNone || is_atomic(read, seen));
  }

  // Either the wrong write comes too late to be seen, or a right one comes between the two. A
  // core's writes to a cell are in order, so its nearest on each side stand for all of them.
  bool has_value(Id read, Id seen) {
    if (gives_value(seen, read)) return true;
    start_clause({read, seen});
    const Id own = own_write_[read];
    if (seen != own && !is_initial(seen) && ops_[read].has_core()) either(read, seen);
    if (own != kNone && gives_value(own, read)) either(seen, own);
    const auto add_nearest = [&](std::span<const Id> chain) {
      if (is_initial(chain[0]) || (ops_[read].has_core() && ops_[chain[0]].core == ops_[read].core))
        return;
      const auto later =
          std::ranges::partition_point(chain, [&](Id op) { return is_older(op, seen); });
      if (later != chain.begin()) either(seen, later[-1]);
      if (later != chain.end()) either(*later, read);
    };
    if (reads_[read].choice == kNone) {
      add_nearest({&ops_[read].source, 1});
    } else {
      std::ranges::for_each(chains_of(trace_.choices[reads_[read].choice].group), add_nearest);
    }
    return false;
  }

  // The group's writes, core by core.
  const std::vector<std::vector<Id>>& chains_of(Id group) {
    if (chains_[group].empty()) chains_[group] = by_core(trace_.groups[group]);
    return chains_[group];
  }

  std::vector<std::vector<Id>> by_core(std::span<const Id> writes) {
    budget_.spend(4 * writes.size());
    std::map<CoreId, std::vector<Id>> of_core;
    for (const Id write : writes) {
      if (!is_initial(write)) of_core[ops_[write].core].push_back(write);
    }
    std::vector<std::vector<Id>> chains;
    chains.reserve(of_core.size());
    for (auto& [core, chain] : of_core) chains.push_back(std::move(chain));
    return chains;
  }

  // Two reads that disagree cannot both see the first value.
  bool agrees_on_initial(Id read, Id seen) {
    if (!is_initial(seen) || as_initial(read) == kNone) return true;
    const Cell& cell = cells_[ops_[read].cell];
    for (const Id other : cell.first_reads) {
      if (as_initial(other) == as_initial(read) || seen_by(other) != seen) continue;
      start_clause({read, other});
      for (const std::vector<Id>& chain : by_core(cell.writes)) {
        either(chain[0], read);
        either(chain[0], other);
      }
      return false;
    }
    return true;
  }

  // Rule 2 of preserved program order, which every model has.
  bool is_coherent(Id earlier, Id seen_first, Id later, Id seen_later) {
    if (!is_older(seen_later, seen_first)) return true;
    start_clause({});
    either(seen_first, later);
    either(earlier, seen_first);
    if (own_write_[later] != kNone) either(seen_first, own_write_[later]);
    return false;
  }

  // The atomicity axiom: no other core writes between what an LR read and its SC.
  bool is_atomic(Id lr, Id seen) {
    const Id sc = reads_[lr].sc;
    const std::vector<Id>& writes = cells_[ops_[lr].cell].writes;
    for (std::size_t n = is_initial(seen) ? 0 : rank(writes, place(seen)) + 1;
         n < writes.size() && is_older(writes[n], sc); ++n) {
      if (ops_[writes[n]].core == ops_[lr].core) continue;
      start_clause({});
      either(writes[n], lr);
      either(sc, writes[n]);
      if (own_write_[lr] != kNone) either(writes[n], own_write_[lr]);
      return false;
    }
    return true;
  }

  void start_clause(std::initializer_list<Id> ops) {
    clause_.clear();
    shown_ = ops;
  }
  void either(Id first, Id second) {
    budget_.spend(16);
    clause_.push_back({node(first), node(second)});
    shown_.insert(shown_.end(), {first, second});
  }

  const OrderGraph& graph_;
  const Trace& trace_;
  const std::vector<Op>& ops_;
  Budget& budget_;
  Timeline timeline_;
  std::vector<Id> own_write_;
  std::vector<Read> reads_;  // for each op
  std::vector<Cell> cells_;
  std::vector<std::vector<std::vector<Id>>> chains_;  // for each group, once needed
  std::vector<Id> turns_;                             // the reads, in the order of their checking
  Id frontier_ = 0;
  std::vector<Id> marked_;  // a heap of turns, so that the search stays near the frontier
  bool has_repaired_ = false;
  std::vector<Literal> clause_;
  std::vector<Id> shown_;
};

}  // namespace

Outcome search_values(const OrderGraph& graph, std::span<const std::uint64_t> write_order,
                      Budget& budget) {
  using enum Timeline::Start;
  const Trace& trace = graph.trace;
  // The order of the writes says much only where most reads have their source.
  const bool has_few_choices =
      4 * std::ssize(trace.choices) < std::ranges::count_if(trace.ops, &Op::reads);
  const Timeline::Start first = !goes_core_by_core(trace.ops) ? lines
                                : has_few_choices             ? writes
                                                              : pace;
  const auto is_open = [](const Outcome& one) { return one.answer == Outcome::Answer::unknown; };
  const std::uint64_t eighth = budget.left() / 8;
  Outcome outcome;
  {
    Budget share(eighth);
    ValueSearch guided(graph, first, write_order, share);
    outcome = guided.run();
    budget.spend(share.spent());
    if (!is_open(outcome)) return outcome;

    // Its steps come on top, since where it fails it has been of no help to the others.
    Budget extra(4 * eighth);
    std::vector<std::uint64_t> ranks;
    outcome = search_states(graph, extra, ranks);
    if (!ranks.empty()) outcome = ValueSearch(graph, nodes, ranks, extra).run();
    if (!is_open(outcome)) return outcome;

    share = Budget(5 * eighth);
    outcome = guided.run();
    budget.spend(share.spent());
    if (!is_open(outcome)) return outcome;
  }
  Outcome last = ValueSearch(graph, first == writes ? pace : writes, write_order, budget).run();
  return is_open(last) ? outcome : last;
}

}  // namespace i2e::black_box
