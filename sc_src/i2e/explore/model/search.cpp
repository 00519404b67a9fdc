#include "i2e/explore/model/search.h"

#include <fmt/format.h>

#include <algorithm>

#include "i2e/base/input_error.h"
#include "i2e/explore/model/packer.h"
#include "i2e/explore/model/run.h"
#include "i2e/explore/rvwmo/search.h"

namespace i2e {
namespace model {
namespace {

// No search can tell in general that states are unbounded. A state is far if it lies many turns of
// loops from the start or has long buffers, and far states get a small share of the limit.
constexpr std::size_t kFarEntries = 64;
// The share, in words of states made, for each of max_states. A far outcome costs far more than a
// state so that a list of them stays short enough to read.
constexpr std::uint64_t kFarWordsPerState = 3;
constexpr std::uint64_t kFarOutcomeWords = 60'000;

constexpr std::size_t kOutcomeOverheadBytes = 96;

// Breadth first, so that a search that stops early has the outcomes of the shortest runs.
class BreadthFirstSearch {
 public:
  // With a goal it stops at that outcome.
  BreadthFirstSearch(const LitmusTest& test, Model model, const SearchOptions& options,
                     const Outcome* goal)
      : test_(test),
        options_(options),
        goal_(goal),
        graph_(test, model, options.plain),
        layout_(graph_.interpreter().layout()),
        packer_(layout_.initial_state()) {}
  BreadthFirstSearch(const BreadthFirstSearch&) = delete;
  BreadthFirstSearch& operator=(const BreadthFirstSearch&) = delete;
  ~BreadthFirstSearch() { seen_.clear(); }

  Exploration run() {
    try {
      next_ = graph_.start();
      visit({}, {});
      for (StateSet::Index n = 0; n < seen_.size() && !goal_index_; ++n) expand(n);
      if (goal_ == nullptr) strays_.finish(test_.program);
    } catch (const LimitReached& limit) {
      result_.limit = limit.what();
    }
    result_.states = seen_.size();
    return std::move(result_);
  }

  std::optional<std::vector<Choice>> run_to_goal() {
    run();
    if (!goal_index_) return std::nullopt;
    std::vector<Step> moves;
    for (StateSet::Index n = *goal_index_; n != 0; n = arrivals_[n].from) {
      moves.push_back(arrivals_[n].move);
    }
    std::ranges::reverse(moves);
    std::vector<Choice> choices;
    graph_.record(choices);
    State state = graph_.start();
    for (const Step move : moves) graph_.take(state, move);
    return choices;
  }

 private:
  struct Arrival {
    StateSet::Index from = 0;
    Step move;
  };

  void expand(StateSet::Index index) {
    packer_.unpack(seen_[index], state_);
    std::size_t count = graph_.list_moves(state_, moves_);
    const Turns before = graph_.has_loops() ? turns_[index] : Turns();
    for (std::size_t n = 0; n < count && !goal_index_; ++n) {
      next_ = state_;
      const Turns turns = graph_.take(next_, moves_[n], before);
      const StateSet::Index reached = visit({index, moves_[n]}, turns);
      // Every cycle has a move to a state that is no younger.
      if (reached <= index && graph_.cycles_may_hide_errors()) count = moves_.size();
    }
  }

  // Takes in next_.
  StateSet::Index visit(Arrival arrival, const Turns& turns) {
    const std::size_t entries = layout_.entries(next_).size();
    const bool is_far = graph_.has_loops() && (turns.are_many() || entries > kFarEntries);
    // Some guards compare each entry with each other.
    if (is_far) far_words_ += next_.size() + entries * entries / 2;
    const auto [index, is_new] = seen_.insert(packer_.pack(next_));
    if (!is_new) return index;
    if (goal_ != nullptr) arrivals_.push_back(arrival);
    if (graph_.has_loops()) turns_.push_back(turns);
    const bool is_final = graph_.interpreter().is_final(next_);
    if (const auto stray = layout_.stray(next_)) {
      strays_.see(test_.program, *stray, test_.passes_filter(layout_.outcome(next_, test_)),
                  is_final);
    } else if (is_final) {
      add_outcome(index, is_far);
    }
    check_limits();
    return index;
  }

  void add_outcome(StateSet::Index index, bool is_far) {
    const Outcome outcome = layout_.outcome(next_, test_);
    if (!test_.passes_filter(outcome)) return;
    const auto [shown, is_new] = result_.outcomes.insert(test_.shown(outcome));
    if (is_new && is_far) far_words_ += kFarOutcomeWords;
    if (goal_ != nullptr && *shown == *goal_) goal_index_ = index;
  }

  void check_limits() const {
    const std::uint64_t max_states =
        std::min<std::uint64_t>(options_.max_states, StateSet::kMaxSize);
    if (seen_.size() > max_states) {
      throw LimitReached(fmt::format("the search passed its limit of {} states", max_states));
    }
    // Arrivals count even without a goal, so that each outcome has a witness within the same limit.
    const std::uint64_t bytes =
        seen_.bytes() + seen_.size() * sizeof(Arrival) + turns_.capacity() * sizeof(Turns) +
        result_.outcomes.size() * (kOutcomeOverheadBytes + test_.shown_count * sizeof(Word));
    if (bytes > options_.max_bytes) {
      throw LimitReached(fmt::format("the search passed its limit of {:.4g} MiB of memory",
                                     static_cast<double>(options_.max_bytes) / (1 << 20)));
    }
    if (far_words_ > kFarWordsPerState * std::max(max_states, SearchOptions().max_states)) {
      throw LimitReached(
          "a loop keeps reaching new states, as one that counts or stores without end does; if "
          "it is bounded, raise the limit of states");
    }
  }

  static StateSet& reused_set() {
    thread_local StateSet set;
    return set;
  }

  const LitmusTest& test_;
  const SearchOptions& options_;
  const Outcome* goal_;
  Graph graph_;
  const Layout& layout_;
  Packer packer_;
  StateSet& seen_ = reused_set();
  std::vector<Arrival> arrivals_;  // by state, if there is a goal
  std::vector<Turns> turns_;       // by state, if there are loops
  std::uint64_t far_words_ = 0;
  State state_;
  State next_;
  std::vector<Step> moves_;
  StrayRuns strays_;
  Exploration result_;
  std::optional<StateSet::Index> goal_index_;
};

}  // namespace

std::optional<std::vector<Choice>> find_run(const LitmusTest& test, Model model,
                                            const Outcome& shown, const SearchOptions& options) {
  return BreadthFirstSearch(test, model, options, &shown).run_to_goal();
}

}  // namespace model

void require_searchable(Model model) {
  if (model == Model::wmo) throw InputError("wmo judges only traces, by their timestamps");
}

Exploration explore_model(const LitmusTest& test, Model model, const SearchOptions& options) {
  require_searchable(model);
  if (is_riscv(model)) return rvwmo::explore(test, model, options);
  try {
    return model::BreadthFirstSearch(test, model, options, nullptr).run();
  } catch (const Overlap&) {
    return explore_model(model::with_overlaps(test), model, options);
  } catch (const model::LimitReached& limit) {  // the program does not fit a state
    return {.limit = limit.what()};
  }
}

}  // namespace i2e
