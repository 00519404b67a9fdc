// The reduced search against the plain one and against the scoreboard, on random programs.

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "i2e/check/program/program_checker.h"
#include "i2e/explore/model/search.h"
#include "support/model_runs.h"
#include "support/random_program.h"

namespace i2e::testing {
namespace {

// Observes some of the registers and cells, so that others are dead.
LitmusTest random_test(std::uint64_t seed, const ProgramShape& shape) {
  Random random(seed);
  LitmusTest test = {.program = random_program(random, shape)};
  const auto observe = [&](int thread, unsigned index, const std::string& name) {
    if (!random.one_in(4)) test.observed.push_back({thread, index, name, {.size = 8}});
  };
  for (unsigned core = 0; core < test.program.threads.size(); ++core) {
    for (unsigned r = 1; r <= 3; ++r) observe(core, r, fmt::format("{}:r{}", core, r));
  }
  for (unsigned cell = 0; cell < test.program.locations.size(); ++cell) {
    observe(-1, cell, test.program.locations[cell].name);
  }
  test.shown_count = test.observed.size();
  return test;
}

void expect_accepted_witness(const LitmusTest& test, Model model, const Outcome& outcome,
                             const SearchOptions& options) {
  const Witness witness = model_witness(test, model, outcome, options).value_or(Witness());
  ASSERT_FALSE(witness.steps.empty()) << test.format_state(outcome);
  ProgramChecker scoreboard(model);
  scoreboard.reset(test.program);
  bool accepted = true;
  for (const Observation& event : witness.events) accepted &= scoreboard.observe(event);
  accepted &= scoreboard.finish();
  for (std::size_t n = 0; n < outcome.size(); ++n) {
    const Observable& observed = test.observed[n];
    accepted &=
        observed.thread < 0
            ? scoreboard.check_memory(test.program.locations[observed.index].address, outcome[n])
            : scoreboard.check_register(observed.thread, observed.index, outcome[n]);
  }
  EXPECT_TRUE(accepted) << test.format_state(outcome) << "\n" << scoreboard.finding().text;
}

class ModelReduction : public ::testing::TestWithParam<Model> {
 protected:
  // Where the plain search cannot finish, the reduced one must still have all that it found.
  static void expect_equal_searches(const ProgramShape& shape, std::uint64_t programs) {
    const SearchOptions plain_options = {.max_states = 5'000, .plain = true};
    const SearchOptions options = {.max_states = 5'000, .max_bytes = 500'000};
    std::uint64_t compared = 0;
    for (std::uint64_t seed = 0; seed < scaled(programs) && !HasFailure(); ++seed) {
      const LitmusTest test = random_test(seed, shape);
      SCOPED_TRACE(fmt::format("seed {}\n{}", seed, listing(test.program)));
      const Exploration reduced = explore_model(test, GetParam(), options);
      if (!reduced.limit.empty()) continue;
      const Exploration plain = explore_model(test, GetParam(), plain_options);
      if (plain.limit.empty()) {
        EXPECT_EQ(reduced.outcomes, plain.outcomes);
        ++compared;
      } else {
        EXPECT_TRUE(std::ranges::includes(reduced.outcomes, plain.outcomes));
      }
      const std::vector<Outcome> outcomes(reduced.outcomes.begin(), reduced.outcomes.end());
      if (outcomes.empty()) continue;
      expect_accepted_witness(test, GetParam(), Random(seed).pick(outcomes), options);
    }
    EXPECT_GT(4 * compared, scaled(programs));
  }

  // Random runs reach states of programs that are too large for the plain search.
  static void expect_walks_covered(const ProgramShape& shape, std::uint64_t programs) {
    for (std::uint64_t seed = 0; seed < scaled(programs) && !HasFailure(); ++seed) {
      const LitmusTest test = random_test(seed, shape);
      const Exploration reduced = explore_model(test, GetParam(), {.max_states = 20'000});
      if (!reduced.limit.empty()) continue;
      model::Interpreter interpreter(GetParam(), test.program);
      Random random(seed);
      for (int walk = 0; walk < 100; ++walk) {
        const model::State end = random_walk(interpreter, random).final_state;
        ASSERT_TRUE(reduced.outcomes.contains(interpreter.layout().outcome(end, test)))
            << "seed " << seed << "\n"
            << listing(test.program);
      }
    }
  }
};

TEST_P(ModelReduction, KeepsTheOutcomesOfTwoLongThreads) {
  expect_equal_searches({.threads = 2, .operations = 6, .locations = 3, .pointers = true}, 150);
}

TEST_P(ModelReduction, KeepsTheOutcomesOfManyShortThreads) {
  expect_equal_searches({.threads = 4, .operations = 2}, 150);
}

TEST_P(ModelReduction, KeepsTheOutcomesOfMessagePassing) {
  expect_equal_searches({.threads = 2, .operations = 6, .locations = 3, .passes_messages = true},
                        400);
  expect_equal_searches({.locations = 3, .passes_messages = true}, 100);
}

TEST_P(ModelReduction, KeepsTheOutcomesOfLoops) {
  expect_equal_searches({.operations = 3, .loops = true, .pointers = true}, 100);
}

TEST_P(ModelReduction, KeepsTheOutcomesOfMixedSizes) {
  expect_equal_searches({.threads = 2, .operations = 4, .mixes_sizes = true}, 150);
  expect_equal_searches({.operations = 3, .passes_messages = true, .mixes_sizes = true}, 100);
}

TEST_P(ModelReduction, HasTheOutcomeOfEachRandomRun) {
  expect_walks_covered({.threads = 4, .operations = 5, .locations = 3, .pointers = true}, 20);
}

INSTANTIATE_TEST_SUITE_P(Each, ModelReduction, ::testing::ValuesIn(kModels));

}  // namespace
}  // namespace i2e::testing
