#include "i2e/explore/machine/search.h"

#include <gmock/gmock.h>

#include <map>

#include <algorithm>

#include "i2e/base/input_error.h"
#include "i2e/check/program/program_checker.h"
#include "i2e/explore/model/search.h"
#include "i2e/program/litmus_reader.h"
#include "support/model_runs.h"
#include "support/random_program.h"

namespace i2e::testing {
namespace {

std::set<Outcome> complete(const Exploration& found) {
  EXPECT_EQ(found.limit, "");
  return found.outcomes;
}

std::string about(const LitmusTest& test) { return test.name + "\n" + listing(test.program); }

TEST(TheoremTest, EachCcmMachineEqualsItsModel) {
  for (std::uint64_t seed = 0; seed < scaled(400); ++seed) {
    const LitmusTest test = observe_all(
        seed, {.threads = 2 + unsigned(seed % 2), .operations = 5 - unsigned(seed % 2)});
    for (const Machine machine : {Machine::ccm_vp, Machine::ccm_d}) {
      ASSERT_EQ(complete(explore_machine(test, {machine})),
                complete(explore_model(test, model_of(machine))))
          << name_of(machine) << ", " << about(test);
    }
  }
}

TEST(TheoremTest, WithMixedSizesEachMachineAndModelIsWithinTheNextWeakerOne) {
  constexpr std::pair<Model, Model> kWithin[] = {
      {Model::sc, Model::tso},     {Model::tso, Model::pso},    {Model::pso, Model::wmm_d},
      {Model::wmm_d, Model::wmm},  {Model::wmm, Model::wmm_s},  {Model::tso, Model::ztso},
      {Model::ztso, Model::rvwmo}, {Model::wmm_d, Model::rvwmo}};
  const SearchOptions quick = {.max_states = 30'000};
  unsigned compared = 0;
  for (std::uint64_t seed = 0; seed < scaled(200); ++seed) {
    const LitmusTest test = observe_all(seed, {.threads = 2 + unsigned(seed % 3 == 0),
                                               .operations = seed % 3 == 0 ? 2U : 4U,
                                               .passes_messages = seed % 2 == 0,
                                               .mixes_sizes = true});
    std::map<Model, Exploration> found;
    for (const auto& [strong, weak] : kWithin) {
      for (const Model model : {strong, weak})
        if (!found.contains(model)) found[model] = explore_model(test, model, quick);
      if (!found[weak].limit.empty()) continue;
      ++compared;
      ASSERT_TRUE(std::ranges::includes(found[weak].outcomes, found[strong].outcomes))
          << name_of(strong) << " in " << name_of(weak) << ", " << about(test);
    }
    for (const Machine machine : kMachines) {
      const Exploration& allowed = found[model_of(machine)];
      if (!allowed.limit.empty()) continue;
      ASSERT_TRUE(
          std::ranges::includes(allowed.outcomes, explore_machine(test, {machine}, quick).outcomes))
          << name_of(machine) << ", " << about(test);
    }
  }
  EXPECT_GE(compared, scaled(1500));
}

TEST(TheoremTest, HmbIsWithinWmmSAndEveryTreeWithinTheBinaryOnes) {
  const SearchOptions quick = {.max_states = 30'000};
  unsigned compared = 0;
  for (std::uint64_t seed = 0; seed < scaled(200); ++seed) {
    const LitmusTest test = observe_all(seed, {.threads = 3, .operations = 3});
    const Exploration all_trees = explore_machine(test, {Machine::hmb}, quick);
    ASSERT_TRUE(
        std::ranges::includes(complete(explore_model(test, Model::wmm_s)), all_trees.outcomes))
        << about(test);
    if (!all_trees.limit.empty()) continue;
    Random random(seed);
    const Topology tree = Topology::draw(test.program.threads.size(), random);
    const Exploration one_tree = explore_machine(test, {Machine::hmb, tree}, quick);
    ASSERT_TRUE(std::ranges::includes(all_trees.outcomes, one_tree.outcomes))
        << tree.to_string() << about(test);
    compared += one_tree.limit.empty() ? 1 : 0;
  }
  EXPECT_GE(compared, scaled(150));
}

// The plain search also runs every flush and replay, which the reduced one cuts off.
TEST(MachineSearchTest, ReductionsLoseAndAddNothing) {
  unsigned compared = 0;
  for (std::uint64_t seed = 0; seed < scaled(90); ++seed) {
    const LitmusTest test =
        observe_all(seed, {.threads = 2, .operations = 3, .mixes_sizes = seed % 4 == 0});
    Random random(seed);
    const MachineChoice choice = {kMachines[seed % 3], Topology::draw(2, random)};
    const Exploration plain = explore_machine(test, choice, {.max_states = 60'000, .plain = true});
    const std::set<Outcome> reduced = complete(explore_machine(test, choice));
    ASSERT_TRUE(std::ranges::includes(reduced, plain.outcomes)) << about(test);
    if (!plain.limit.empty()) continue;
    ASSERT_EQ(reduced, plain.outcomes) << about(test);
    ++compared;
  }
  EXPECT_GE(compared, scaled(45));
}

TEST(MachineSearchTest, TheScoreboardAcceptsEachWitness) {
  for (std::uint64_t seed = 0; seed < scaled(90); ++seed) {
    const LitmusTest test =
        observe_all(seed, {.threads = 2, .operations = 4, .mixes_sizes = seed % 4 == 0});
    const MachineChoice choice = {kMachines[seed % 3]};
    const Outcome outcome = *explore_machine(test, choice).outcomes.rbegin();
    const Witness witness = machine_witness(test, choice, outcome).value_or(Witness());
    ProgramChecker scoreboard(model_of(choice.machine));
    scoreboard.reset(test.program);
    for (const Observation& seen : witness.events) scoreboard.observe(seen);
    scoreboard.finish();
    for (std::size_t index = 0; index < outcome.size(); ++index) {
      const Observable& shown = test.observed[index];
      shown.thread >= 0
          ? scoreboard.check_register(shown.thread, shown.index, outcome[index])
          : scoreboard.check_memory(test.program.locations[shown.index].address, outcome[index]);
    }
    ASSERT_EQ(scoreboard.finding().text, "") << about(test);
  }
}

TEST(MachineSearchTest, ThereAreAsManyBinaryTreesAsThereShouldBe) {
  for (const auto& [cores, count] :
       {std::pair{1U, 1U}, {2U, 1U}, {3U, 3U}, {4U, 15U}, {5U, 105U}}) {
    std::set<std::string> trees;
    Topology::each_binary(
        cores, [&](const Topology& tree) { return trees.insert(tree.to_string()).second; });
    EXPECT_EQ(trees.size(), count);
  }
}

TEST(MachineSearchTest, ACounterWithoutEndIsPartial) {
  const LitmusTest test = parse_litmus(
      "RISCV t\n{ 0:x5=a; 1:x5=a; 1:x6=1; }\n P0 | P1;\nL: addi x7,x7,1 | sw x6,0(x5);\n"
      "lw x6,0(x5) | ;\nbeq x6,x0,L | ;\nexists (0:x7=2)",
      "t");
  EXPECT_THAT(explore_machine(test, {Machine::ccm_d}, {.max_states = 5000}).limit,
              ::testing::HasSubstr("5000 states"));
}

TEST(MachineSearchTest, RefusesAStrayAccessThatRetires) {
  const LitmusTest test =
      parse_litmus("RISCV t\n{ 0:x5=a; }\nP0;\nlw x6,0(x5);\nlw x7,0(x6);\nexists (0:x7=2)", "t");
  for (const Machine machine : kMachines)
    EXPECT_THROW(explore_machine(test, {machine}), InputError);
}

}  // namespace
}  // namespace i2e::testing
