// Tries sources for the reads that have a choice. Each refutation names the reads that it rests on,
// and the search goes straight back to the last of them.

#include <algorithm>
#include <iterator>
#include <utility>

#include "i2e/check/black_box/search/search.h"

namespace i2e::black_box {
namespace {

// Roughly when each operation happened: by its line or, where the trace goes core by core, by how
// far its core has come.
std::vector<double> rough_times(const std::vector<Op>& ops) {
  std::vector<Id> counts(std::ranges::max(ops, {}, &Op::core).core + 1);
  const bool is_by_core = goes_core_by_core(ops);
  for (const Op& op : ops) counts[op.core] += op.has_core() ? 1 : 0;
  std::vector<Id> done(counts.size());
  std::vector<double> times(ops.size());
  for (Id id = 0; id < ops.size(); ++id) {
    const Op& op = ops[id];
    if (op.has_core()) {
      times[id] = is_by_core ? (done[op.core]++ + 0.5) / counts[op.core] : id;
    } else {
      times[id] = op.kind == OpKind::initial ? -1.0 : kMaxOps;
    }
  }
  return times;
}

class SourceSearch {
 public:
  SourceSearch(Trace& trace, Budget& budget)
      : trace_(trace), budget_(budget), groups_(trace.groups), guess_of_(trace.ops.size(), kNone) {
    const std::vector<double> times = rough_times(trace.ops);
    const auto time_of = [&](Id op) { return times[op]; };
    for (std::vector<Id>& writes : groups_) std::ranges::stable_sort(writes, {}, time_of);
    for (const auto [read, group, as_initial] : trace.choices) {
      if (group == kNone) continue;
      const std::vector<Id>& writes = groups_[group];
      const auto later = std::ranges::lower_bound(writes, times[read], {}, time_of);
      guesses_.push_back({read, &writes, static_cast<std::size_t>(later - writes.begin())});
    }
    std::ranges::stable_sort(guesses_, {}, [&](const Guess& guess) { return times[guess.read]; });
    for (Id choice = 0; choice < guesses_.size(); ++choice)
      guess_of_[guesses_[choice].read] = choice;
  }

  Outcome run() {
    for (Id choice = 0; choice < guesses_.size(); ++choice) {
      while (!assign(choice)) ++guesses_[choice].turn;
      if (budget_.is_spent()) return {Outcome::Answer::unknown};
    }
    for (;;) {
      Outcome outcome = search_orders(OrderGraph(trace_, OrderGraph::Causes::dropped), budget_);
      if (!outcome.is_forbidden() || !revise(outcome.culprits)) return outcome;
      if (budget_.is_spent()) return {Outcome::Answer::unknown};
    }
  }

 private:
  struct Guess {
    Id read;
    const std::vector<Id>* writes;
    std::size_t earlier;       // how many of them seem to come before the read
    std::size_t turn = 0;      // counts through the group, round and round
    std::size_t tried = 0;     // since an earlier guess last changed
    std::vector<Id> culprits;  // that refuted those
  };

  // The nearest writes before the read come first, and then those after it.
  bool assign(Id choice) {
    budget_.spend(4);
    const Guess& guess = guesses_[choice];
    const Id read = guess.read;
    const std::size_t turn = guess.turn % guess.writes->size();
    const Id write = (*guess.writes)[turn < guess.earlier ? guess.earlier - 1 - turn : turn];
    if (!trace_.could_see(read, write)) return false;
    trace_.ops[read].source = write;
    return true;
  }

  // The last choice before `end` that is among the culprits, or kNone.
  Id last_choice(const std::vector<Id>& culprits, Id end) const {
    Id last = kNone;
    for (const Id op : culprits) {
      if (guess_of_[op] < end && (last == kNone || guess_of_[op] > last)) last = guess_of_[op];
    }
    return last;
  }

  // False if no other guess is left; `culprits` then refute them all.
  bool revise(std::vector<Id>& culprits) {
    for (Id choice = guesses_.size(); (choice = last_choice(culprits, choice)) != kNone;) {
      Guess& guess = guesses_[choice];
      std::vector<Id> merged;
      std::ranges::set_union(guess.culprits, culprits, std::back_inserter(merged));
      budget_.spend(8 * merged.size());
      do {
        ++guess.tried;
        ++guess.turn;
      } while (!assign(choice));
      if (guess.tried >= guess.writes->size()) {
        culprits = std::move(merged);
        continue;
      }
      guess.culprits = std::move(merged);
      for (Id later = choice + 1; later < guesses_.size(); ++later) {
        guesses_[later].tried = 0;
        guesses_[later].culprits.clear();
      }
      return true;
    }
    return false;
  }

  Trace& trace_;
  Budget& budget_;
  std::vector<std::vector<Id>> groups_;
  std::vector<Guess> guesses_;
  std::vector<Id> guess_of_;  // for each read
};

}  // namespace

Outcome search_sources(Trace& trace, Budget& budget) {
  const auto is_open = [](const Choice& choice) { return choice.as_initial != kNone; };
  if (std::ranges::any_of(trace.choices, is_open)) return {Outcome::Answer::unknown};
  Outcome outcome = SourceSearch(trace, budget).run();
  for (const Choice& choice : trace.choices) trace.ops[choice.read].source = kNone;
  return outcome;
}

}  // namespace i2e::black_box
