#pragma once

// Runs of the literal models, with no reduction, for tests to judge other code by.

#include <set>
#include <vector>

#include "i2e/base/random.h"
#include "i2e/explore/model/monitor.h"
#include "i2e/model/interpreter.h"

namespace i2e::testing {

// `count` times the environment's I2E_TEST_SCALE, for a longer run than usual.
std::uint64_t scaled(std::uint64_t count);

struct Walk {
  std::vector<Observation> observations;
  model::State final_state;
};

// Fires random rules until the program has ended and every store has performed.
Walk random_walk(model::Interpreter& interpreter, Random& random);

// Keeps every state of a model that the events so far could have led to.
class Oracle {
 public:
  // Heeds tags only where `use_tags` is set.
  Oracle(model::Interpreter& interpreter, bool use_tags);

  bool allows(const Event& event) const;
  void follow(const Event& event);

 private:
  struct Move {
    Event event;
    model::Step step;
    model::Effect effect;
    model::State next;
  };

  void find_moves(std::set<model::State> states);
  bool fits(const Event& event, const Event& offered) const;

  model::Interpreter* interpreter_;
  bool use_tags_;
  ModelMonitor monitor_;
  std::vector<Move> moves_;
};

}  // namespace i2e::testing
