// Lists every global memory order, breadth first. Harts have few states of their own, so each is
// numbered, and each step from it is worked out once.

#include "i2e/explore/rvwmo/search.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <deque>

#include "i2e/explore/rvwmo/hart.h"
#include "i2e/explore/rvwmo/witness.h"
#include "i2e/explore/state_set.h"

namespace i2e::rvwmo {
namespace {

using HartId = Word;
constexpr HartId kDropped = ~HartId{0};

class HartStates {
 public:
  struct Step {
    std::uint32_t cause;  // a choice, or above those the bytes of another hart's write
    Word value;           // in memory, or the address of that write
    HartId next;
  };
  struct State {
    Hart hart;
    Prospects prospects;
    std::vector<Step> steps;
  };

  explicit HartStates(Terrain& terrain) : terrain_(terrain) {}

  const State& operator[](HartId id) const { return states_[id]; }
  std::size_t size() const { return states_.size(); }
  std::size_t bytes() const { return 3 * keys_.bytes() + size() * 2 * sizeof(State); }

  HartId start(CoreId core) {
    return add(core, {.registers = terrain_.program.threads[core].registers});
  }

  HartId after_move(HartId id, Move move, Word in_memory) {
    return step(id, move.choice, in_memory, [&](Hart hart, const Prospects& prospects) {
      if (!prospects.guesses.empty()) {
        hart.window.push_back(prospects.guesses[move.choice]);
        return add(move.core, std::move(hart));
      }
      perform(hart, prospects.ready[move.choice], in_memory);
      return add(move.core, std::move(hart), &prospects.ready[move.choice]);
    });
  }

  HartId after_write(HartId id, CoreId core, const Ready& write) {
    if (!is_watching(states_[id].prospects, write)) return id;
    return step(id, write.bytes << 16, write.address, [&](Hart hart, const Prospects& prospects) {
      notice(hart, prospects, write);
      return add(core, std::move(hart));
    });
  }

  bool is_cut_short = false;

 private:
  template <class Take>
  HartId step(HartId id, std::uint32_t cause, Word value, Take take) {
    State& state = states_[id];
    for (const Step& known : state.steps) {
      if (known.cause == cause && known.value == value) return known.next;
    }
    const HartId next = take(state.hart, state.prospects);
    constexpr std::size_t kMostRemembered = 64;
    if (state.steps.size() < kMostRemembered) state.steps.push_back({cause, value, next});
    return next;
  }

  HartId add(CoreId core, Hart hart, const Ready* latest = nullptr) {
    std::optional<Prospects> prospects = settle(terrain_, core, hart, latest);
    if (!prospects) return kDropped;
    key_ = {Word{hart.pc} << 32 | Word{core} << 16 | hart.reservation.size << 1 |
                Word{hart.stray.has_value()},
            hart.reservation.address};
    key_.insert(key_.end(), hart.registers.begin(), hart.registers.end());
    for (const Hart::Entry& entry : hart.window) {
      key_.insert(key_.end(),
                  {entry.value, Word{entry.guess} << 16 | entry.done << 8 | entry.stale});
    }
    const auto [id, is_new] = keys_.insert(key_);
    is_cut_short |= prospects->is_cut_short;
    if (is_new) states_.push_back({std::move(hart), std::move(*prospects)});
    return id;
  }

  Terrain& terrain_;
  StateSet keys_;
  std::deque<State> states_;
  std::vector<Word> key_;
};

// A state is each hart's number, and then memory.
class Search {
 public:
  Search(const LitmusTest& test, Terrain& terrain, const SearchOptions& options,
         const Outcome* goal)
      : test_(test),
        terrain_(terrain),
        options_(options),
        goal_(goal),
        cores_(test.program.threads.size()),
        harts_(terrain) {}

  void run() {
    for (CoreId core = 0; core < cores_; ++core) state_.push_back(harts_.start(core));
    for (const Word word : terrain_.initial_memory()) state_.push_back(word);
    seen_.insert(state_);
    if (goal_ != nullptr) arrivals_.emplace_back();
    for (; at_ < seen_.size() && !terrain_.has_grown && !path && is_within_limits(); ++at_) {
      std::memcpy(state_.data(), seen_[at_].data(), seen_[at_].size());
      expand();
    }
    result.states = seen_.size();
    if (harts_.is_cut_short && result.limit.empty()) {
      result.limit =
          "a hart could run further ahead than the search follows it: past 4 turns of a loop on a "
          "guess, or 56 accesses";
    }
  }

  Exploration result;
  std::optional<std::vector<Move>> path;  // to the goal

 private:
  bool is_within_limits() {
    // Only a loop that counts gives a hart so many states.
    const std::uint64_t most_hart_states =
        std::max<std::uint64_t>(options_.max_states / 64, 1 << 16);
    if (seen_.size() > options_.max_states) {
      result.limit = fmt::format("the search is over the limit of {} states (--max-states)",
                                 options_.max_states);
    } else if (harts_.size() > most_hart_states) {
      result.limit = fmt::format(
          "the harts have over {} states of their own, as in a loop that counts its turns "
          "(--max-states)",
          most_hart_states);
    } else if (at_ % 256 == 0 && seen_.bytes() + harts_.bytes() > options_.max_bytes) {
      result.limit = fmt::format("the search is over the limit of {} MB (--max-memory)",
                                 options_.max_bytes >> 20);
    }
    return result.limit.empty();
  }

  const Prospects& prospects(CoreId core) const { return harts_[state_[core]].prospects; }

  // A guess, or an access that no other hart can tell from a later one, is all that a state needs.
  void expand() {
    for (CoreId core = 0; core < cores_; ++core) {
      const Prospects& next = prospects(core);
      for (std::size_t n = 0; n < next.guesses.size(); ++n)
        take({core, static_cast<std::uint16_t>(n)});
      if (!next.guesses.empty()) return;
      const auto alone = std::ranges::find_if(next.ready, &Ready::is_private);
      if (alone == next.ready.end() || options_.plain) continue;
      return take({core, static_cast<std::uint16_t>(alone - next.ready.begin())});
    }
    bool is_final = true;
    for (CoreId core = 0; core < cores_; ++core) {
      is_final &= prospects(core).has_ended;
      for (std::size_t n = 0; n < prospects(core).ready.size(); ++n)
        take({core, static_cast<std::uint16_t>(n)});
    }
    if (is_final) add_outcome();
  }

  void take(Move move) {
    next_ = state_;
    const Prospects& from = prospects(move.core);
    const Ready* const access = from.guesses.empty() ? &from.ready[move.choice] : nullptr;
    const Word found =
        access != nullptr ? access_memory(terrain_, *access, next_.data() + cores_) : 0;
    for (CoreId core = 0; core < cores_; ++core) {
      if (core == move.core) {
        next_[core] = harts_.after_move(state_[core], move, found);
      } else if (access != nullptr && access->writes) {
        next_[core] = harts_.after_write(state_[core], core, *access);
      }
      if (next_[core] == kDropped) return;
    }
    if (seen_.insert(next_).is_new && goal_ != nullptr) arrivals_.emplace_back(at_, move);
  }

  void add_outcome() {
    Outcome outcome;
    outcome.reserve(test_.observed.size());
    for (const Observable& one : test_.observed) {
      outcome.push_back(one.thread >= 0 ? harts_[state_[one.thread]].hart.registers[one.index]
                                        : terrain_.read(state_.data() + cores_,
                                                        test_.program.locations[one.index].address,
                                                        one.cell_size));
    }
    if (!test_.passes_filter(outcome)) return;
    for (CoreId core = 0; core < cores_; ++core) {
      if (const auto& stray = harts_[state_[core]].hart.stray) refuse(test_.program, *stray);
    }
    const Outcome& shown = *result.outcomes.insert(test_.shown(outcome)).first;
    if (goal_ == nullptr || shown != *goal_) return;
    std::vector<Move>& moves = path.emplace();
    for (StateSet::Index at = at_; at != 0; at = arrivals_[at].first)
      moves.push_back(arrivals_[at].second);
    std::ranges::reverse(moves);
  }

  const LitmusTest& test_;
  Terrain& terrain_;
  const SearchOptions& options_;
  const Outcome* goal_;
  CoreId cores_;
  HartStates harts_;
  StateSet seen_;
  StateSet::Index at_ = 0;
  std::vector<std::pair<StateSet::Index, Move>> arrivals_;
  std::vector<Word> state_;
  std::vector<Word> next_;
};

// Searches until a search has learned nothing new of the program.
template <class Answer>
auto searched(const LitmusTest& test, Terrain& terrain, const SearchOptions& options,
              const Outcome* goal, Answer answer) {
  for (;; terrain.has_grown = false) {
    Search search(test, terrain, options, goal);
    search.run();
    if (!terrain.has_grown) return answer(search);
  }
}

}  // namespace

Exploration explore(const LitmusTest& test, Model model, const SearchOptions& options) {
  Terrain terrain(test.program, model);
  return searched(test, terrain, options, nullptr,
                  [](Search& search) { return std::move(search.result); });
}

std::optional<Witness> witness(const LitmusTest& test, Model model, const Outcome& shown,
                               const SearchOptions& options) {
  Terrain terrain(test.program, model);
  return searched(test, terrain, options, &shown, [&](Search& search) -> std::optional<Witness> {
    if (!search.path) return std::nullopt;
    return describe_run(terrain, *search.path);
  });
}

}  // namespace i2e::rvwmo
