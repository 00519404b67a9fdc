#include "i2e/check/black_box/search/schedule.h"

#include <algorithm>
#include <utility>

#include "i2e/check/black_box/graph/paths.h"

namespace i2e::black_box {

Schedule::Schedule(const OrderGraph& graph, const Times& times, Budget& budget)
    : graph_(graph),
      times_(times),
      budget_(budget),
      waiting_(in_degrees(graph)),
      tenures_(graph.tenures.size()),
      cells_(graph.trace.initial.size()) {
  for (Id node = 0; node < waiting_.size(); ++node) {
    if (is_ready(node)) enable(node);
  }
}

// Only starting a tenure that stays open can be a mistake, so all else comes first.
[[gnu::flatten]] Id Schedule::advance() {
  for (;;) {
    place_enabled();
    if (!changed_cells_.empty()) {
      const Id cell = changed_cells_.back();
      changed_cells_.pop_back();
      cells_[cell].has_changed = false;
      examine(cell);
      continue;
    }
    if (offers_.empty()) return stuck_node();
    const Id tenure = offers_.top().tenure;
    offers_.pop();
    tenures_[tenure].is_offered = false;
    const Tenure& offered = graph_.tenures[tenure];
    if (is_ready(offered.start) && holder(offered.cell) == kNone && veto(tenure) == kNone) {
      start(tenure);
    }
    touch(offered.cell);
  }
}

void Schedule::enable(Id node) {
  const Id tenure = graph_.started_by(node);
  if (tenure == kNone) return enabled_.push_back(node);
  const Id cell = graph_.tenures[tenure].cell;
  if (!tenures_[tenure].is_listed) {
    tenures_[tenure].is_listed = true;
    tenures_[tenure].next_ready = std::exchange(cells_[cell].first_ready, tenure);
  }
  touch(cell);
}

void Schedule::place_enabled() {
  while (!enabled_.empty()) {
    const Id node = enabled_.back();
    enabled_.pop_back();
    waiting_[node] = kPlaced;
    ++placed_;
    for (Id e = graph_.nodes[node].first_out; e != kNone; e = graph_.edges[e].next_out) {
      budget_.spend(1);
      if (--waiting_[graph_.edges[e].to] == 0) enable(graph_.edges[e].to);
    }
    const Id ended = graph_.ended_by(node);
    if (ended != kNone) touch(graph_.tenures[ended].cell);
  }
}

void Schedule::touch(Id cell) {
  if (!std::exchange(cells_[cell].has_changed, true)) changed_cells_.push_back(cell);
}

// Starts a ready tenure that ends at once, or else offers the earliest.
void Schedule::examine(Id cell) {
  CellState& state = cells_[cell];
  if (state.first_ready == kNone) return;
  if (!std::exchange(state.is_stalled, true)) stalled_cells_.push_back(cell);
  if (holder(cell) != kNone) return;
  Id best = kNone;
  for (Id* link = &state.first_ready; *link != kNone;) {
    budget_.spend(1);
    const Id tenure = *link;
    if (!is_ready(graph_.tenures[tenure].start)) {
      tenures_[tenure].is_listed = false;
      *link = tenures_[tenure].next_ready;
      continue;
    }
    link = &tenures_[tenure].next_ready;
    const bool is_safe = ends_at_once(tenure);
    if (!is_safe && best != kNone && time_of(tenure) >= time_of(best)) continue;
    if (veto(tenure) != kNone) {
      if (!std::exchange(state.is_vetoed, true)) vetoed_cells_.push_back(cell);
    } else if (is_safe) {
      return start(tenure);
    } else {
      best = tenure;
    }
  }
  if (best != kNone && !tenures_[best].is_offered) {
    tenures_[best].is_offered = true;
    offers_.push({time_of(best), best});
  }
}

bool Schedule::ends_at_once(Id tenure) const {
  const auto [start, end, cell] = graph_.tenures[tenure];
  return start == end ||
         (waiting_[end] == 1 && graph_.op_of(end) == start && graph_.moment(start) == start);
}

// Tenures of a cell end in the order in which they start, and a trace says more about the ends.
float Schedule::time_of(Id tenure) const { return times_[graph_.tenures[tenure].end]; }

void Schedule::start(Id tenure) {
  const Id previous = std::exchange(cells_[graph_.tenures[tenure].cell].last, tenure);
  if (previous != kNone) tenures_[previous].next = tenure;
  tenures_[tenure].previous = previous;
  tenures_[tenure].next = kNone;
  tenures_[tenure].started_at = ++clock_;
  enabled_.push_back(graph_.tenures[tenure].start);
}

bool Schedule::holds(const Precedence& precedence, Id starting) const {
  const std::uint64_t second = started_at(precedence.second);
  if (precedence.first == starting) return second == 0;
  const std::uint64_t first = started_at(precedence.first);
  return first != 0 && (second == 0 || second > first);
}

Id Schedule::veto(Id tenure) const {
  Id best = kNone;
  for_each_lemma(tenure, [&](Id lemma) {
    budget_.spend(2);
    const std::vector<Precedence>& precedences = lemmas_[lemma].precedences;
    if (best != kNone && precedences.size() >= lemmas_[best].precedences.size()) return;
    if (std::ranges::all_of(precedences, [&](const auto& p) { return holds(p, tenure); })) {
      best = lemma;
    }
  });
  return best;
}

void Schedule::learn(Lemma lemma) {
  Id latest = kNone;
  Id watched = kNone;
  for (const auto [first, second] : lemma.precedences) {
    if (std::exchange(watched, first) == first) continue;
    watches_.push_back({static_cast<Id>(lemmas_.size()), tenures_[first].first_watch});
    tenures_[first].first_watch = watches_.size() - 1;
    if (latest == kNone || started_at(first) > started_at(latest)) latest = first;
  }
  lemmas_.push_back(std::move(lemma));
  take_back(latest);
  for (const Id cell : vetoed_cells_) {
    cells_[cell].is_vetoed = false;
    touch(cell);
  }
  vetoed_cells_.clear();
}

// Unplaces the tenure and what followed from it, and leaves all else in place.
void Schedule::take_back(Id tenure) {
  std::vector<Id> undone;
  const auto unplace = [&](Id node) {
    if (!is_placed(node)) return;
    waiting_[node] = 0;
    --placed_;
    undone.push_back(node);
  };
  unplace(graph_.tenures[tenure].start);
  for (std::size_t n = 0; n < undone.size(); ++n) {  // NOLINT(modernize-loop-convert): it grows
    const Id node = undone[n];
    for (Id e = graph_.nodes[node].first_out; e != kNone; e = graph_.edges[e].next_out) {
      budget_.spend(1);
      unplace(graph_.edges[e].to);
      ++waiting_[graph_.edges[e].to];
    }
    if (const Id started = graph_.started_by(node); started != kNone) {
      tenures_[started].started_at = 0;
    }
    if (const Id ended = graph_.ended_by(node); ended != kNone && tenures_[ended].next != kNone) {
      unplace(graph_.tenures[std::exchange(tenures_[ended].next, kNone)].start);
    }
  }
  for (const Id node : undone) {
    const Id started = graph_.started_by(node);
    if (started == kNone) continue;
    const Id cell = graph_.tenures[started].cell;
    Id& last = cells_[cell].last;
    while (last != kNone && started_at(last) == 0) last = tenures_[last].previous;
    if (last != kNone) tenures_[last].next = kNone;
    touch(cell);
    if (is_ready(node)) enable(node);
  }
}

Id Schedule::stuck_node() {
  for (; !stalled_cells_.empty(); stalled_cells_.pop_back()) {
    CellState& cell = cells_[stalled_cells_.back()];
    for (Id tenure = cell.first_ready; tenure != kNone; tenure = tenures_[tenure].next_ready) {
      if (is_ready(graph_.tenures[tenure].start)) return graph_.tenures[tenure].start;
    }
    cell.is_stalled = false;
  }
  return kNone;
}

}  // namespace i2e::black_box
