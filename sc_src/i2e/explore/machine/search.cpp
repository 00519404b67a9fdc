#include "i2e/explore/machine/search.h"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <functional>

#include "i2e/explore/machine/stepper.h"
#include "i2e/explore/state_set.h"

namespace i2e {
namespace {

using explore::MachineRules;
using explore::MachineState;
using explore::Move;

Sizes sizes_for(const Program& program, const Sizes& given) {
  Sizes sizes;
  unsigned accesses = 0;
  for (const Thread& thread : program.threads) {
    unsigned stores = 0;
    for (const Instruction& ins : thread.code) {
      stores += ins.kind == Kind::store ? 1 : 0;
      accesses += ins.kind != Kind::nm ? 1 : 0;
    }
    sizes.rob = std::clamp<std::size_t>(thread.code.size(), sizes.rob, kMaxSlots);
    sizes.store_buffer = std::clamp(stores, sizes.store_buffer, kMaxSlots);
  }
  sizes.segment = std::clamp(accesses, sizes.segment, kMaxSlots);
  for (const auto size :
       {&Sizes::rob, &Sizes::store_buffer, &Sizes::request_buffer, &Sizes::segment}) {
    if (given.*size != 0) sizes.*size = given.*size;
  }
  return sizes;
}

class MachineSearch {
 public:
  MachineSearch(const LitmusTest& test, const MachineChoice& choice, const SearchOptions& options)
      : test_(test),
        choice_(choice),
        options_(options),
        sizes_(sizes_for(test.program, choice.sizes)),
        predictions_(test.program, choice.machine, options.plain) {
    // The reduced search serves each request as it is sent.
    if (!options.plain) sizes_.request_buffer = 1;
  }

  Exploration explore() {
    each_tree([this](MachineRules& rules) {
      do {
        search(rules);
      } while (predictions_.take_growth() && result_.limit.empty());
      return result_.limit.empty();
    });
    if (result_.limit.empty()) strays_.finish(test_.program);
    return result_;
  }

  std::optional<Witness> witness(const Outcome& shown) {
    std::optional<Witness> found;
    each_tree([&](MachineRules& rules) {
      do {
        found = shortest_run(rules, shown);
      } while (!found && predictions_.take_growth() && result_.limit.empty());
      return !found && result_.limit.empty();
    });
    return found;
  }

 private:
  struct Frame {
    MachineState state;
    std::vector<Move> moves;
  };

  void each_tree(const std::function<bool(MachineRules&)>& visit) {
    const Program& program = test_.program;
    const auto on_tree = [&](const Topology& tree) {
      MachineRules rules(program, choice_.machine, tree, sizes_, test_.has_filter());
      return visit(rules);
    };
    if (choice_.machine != Machine::hmb) {
      on_tree({});
    } else if (choice_.topology) {
      choice_.topology->require_cores_for(program);
      on_tree(*choice_.topology);
    } else {
      Topology::each_binary(program.threads.size(), on_tree);
    }
  }

  // False if the state was seen before, or a limit is reached.
  bool admit(const MachineRules& rules, const MachineState& state, std::size_t other_bytes) {
    explore::encode(rules, state, key_);
    if (!seen_.insert(key_).is_new) return false;
    if (++result_.states > options_.max_states) {
      result_.limit = fmt::format("the search passed the limit of {} states", options_.max_states);
    } else if (seen_.bytes() + other_bytes > options_.max_bytes) {
      result_.limit = fmt::format("the search passed the limit of {} MB", options_.max_bytes >> 20);
    }
    return result_.limit.empty();
  }

  std::optional<Outcome> final_outcome(const MachineRules& rules, const MachineState& state) {
    const bool is_final = rules.is_final(state);
    if (!is_final && !state.stray) return std::nullopt;
    Outcome outcome;
    for (const Observable& observable : test_.observed) {
      outcome.push_back(
          observable.thread >= 0
              ? state.cores[observable.thread].rob.rf[observable.index]
              : state.ccm.memory().peek(test_.program,
                                        test_.program.locations[observable.index].address));
    }
    const bool is_kept = test_.passes_filter(outcome);
    if (state.stray) strays_.see(test_.program, *state.stray, is_kept, is_final);
    if (!is_kept || state.stray) return std::nullopt;
    return test_.shown(outcome);
  }

  // Depth first. Frames are kept and assigned to, so a step allocates nothing.
  void search(MachineRules& rules) {
    explore::MoveLister lister(rules, predictions_, options_.plain);
    explore::Stepper stepper(rules, predictions_, lister, options_.plain);
    seen_.clear();
    std::deque<Frame> frames;
    frames.push_back({stepper.start()});
    const std::size_t frame_bytes = bytes_of(frames[0].state);
    std::size_t depth = 0;
    const auto enter = [&](Frame& frame) {
      if (!admit(rules, frame.state, frames.size() * frame_bytes)) return;
      if (auto outcome = final_outcome(rules, frame.state)) result_.outcomes.insert(*outcome);
      lister.list(frame.state, frame.moves);
      ++depth;
    };
    enter(frames[0]);
    while (depth > 0 && result_.limit.empty()) {
      Frame& frame = frames[depth - 1];
      if (frame.moves.empty()) {
        --depth;
        continue;
      }
      const Move move = frame.moves.back();
      frame.moves.pop_back();
      // The last move of a state needs no copy, which also keeps a long chain from piling up.
      if (frame.moves.empty()) {
        --depth;
      } else if (depth == frames.size()) {
        frames.push_back({frame.state});
      } else {
        frames[depth].state = frame.state;
      }
      if (stepper.take(frames[depth].state, move)) enter(frames[depth]);
    }
  }

  static std::size_t bytes_of(const MachineState& state) {
    std::size_t bytes = sizeof(Frame) + 1024 + 512 * state.segments.size();
    for (const MachineState::Core& core : state.cores) {
      bytes += sizeof core + 1024 + 128 * core.rob.entries.size();
    }
    return bytes;
  }

  // Breadth first. A node keeps only its move, and its state is made again from the start.
  std::optional<Witness> shortest_run(MachineRules& rules, const Outcome& shown) {
    struct Node {
      std::size_t parent;
      Move move;
    };
    std::vector<Node> nodes(1);
    explore::MoveLister lister(rules, predictions_, options_.plain);
    explore::Stepper stepper(rules, predictions_, lister, options_.plain);
    const auto replay = [&](std::size_t node, MachineState& state) {
      std::vector<Move> path;
      for (; node != 0; node = nodes[node].parent) path.push_back(nodes[node].move);
      for (; !path.empty(); path.pop_back()) stepper.take(state, path.back());
    };
    const MachineState start = stepper.start();
    MachineState state;
    MachineState next;
    std::vector<Move> moves;
    seen_.clear();
    for (std::size_t node = 0; node < nodes.size() && result_.limit.empty(); ++node) {
      replay(node, state = start);
      if (final_outcome(rules, state) == shown) {
        Witness witness;
        if (choice_.machine == Machine::hmb) witness.tree = rules.topology().to_string();
        rules.record(witness);
        replay(node, state = stepper.start());
        return witness;
      }
      lister.list(state, moves);
      for (const Move& move : moves) {
        if (stepper.take(next = state, move) && admit(rules, next, nodes.size() * sizeof(Node))) {
          nodes.push_back({node, move});
        }
      }
    }
    return std::nullopt;
  }

  const LitmusTest& test_;
  const MachineChoice& choice_;
  const SearchOptions& options_;
  Sizes sizes_;
  explore::Predictions predictions_;
  StateSet seen_;
  std::vector<std::uint8_t> key_;
  StrayRuns strays_;
  Exploration result_;
};

}  // namespace

Exploration explore_machine(const LitmusTest& test, const MachineChoice& choice,
                            const SearchOptions& options) {
  return MachineSearch(test, choice, options).explore();
}

std::optional<Witness> machine_witness(const LitmusTest& test, const MachineChoice& choice,
                                       const Outcome& shown, const SearchOptions& options) {
  return MachineSearch(test, choice, options).witness(shown);
}

}  // namespace i2e
