#include <gmock/gmock.h>

#include "check/black_box/verdicts.h"
#include "i2e/base/input_error.h"
#include "i2e/explore/model/search.h"
#include "i2e/program/litmus_reader.h"
#include "support/model_runs.h"
#include "support/random_program.h"

namespace i2e::testing {
namespace {

using ::testing::HasSubstr;

LitmusTest riscv(const std::string& rows, const std::string& condition) {
  return parse_litmus("RISCV t\n{ 0:s0=x; 0:s1=y; 0:t0=1; 1:s0=x; 1:s1=y; 1:t0=1; }\nP0|P1;\n" +
                          rows + "\n" + condition,
                      "t");
}

bool can_satisfy(const LitmusTest& test) {
  const Exploration found = explore_model(test, Model::rvwmo);
  EXPECT_EQ(found.limit, "");
  return std::ranges::any_of(found.outcomes,
                             [&](const Outcome& shown) { return test.satisfies(shown); });
}

TEST(RvwmoSearch, HoldsThePapersStrongerModelsAndItsWitnessesPass) {
  unsigned decided = 0;
  for (std::uint64_t seed = 0; seed < scaled(200); ++seed) {
    const LitmusTest test = observe_all(
        seed, {.threads = 2, .operations = 4, .loops = seed % 2 == 0, .pointers = true});
    const auto states = [&](Model model) {
      return explore_model(test, model, {.max_states = 20'000});
    };
    const Exploration rvwmo = states(Model::rvwmo);
    if (!rvwmo.limit.empty()) continue;
    ++decided;
    for (const Model stronger : {Model::sc, Model::wmm_d, Model::ztso}) {
      ASSERT_TRUE(std::ranges::includes(rvwmo.outcomes, states(stronger).outcomes))
          << name_of(stronger) << ", seed " << seed << '\n'
          << listing(test.program);
    }
    if (rvwmo.outcomes.empty()) continue;
    std::vector<Event> events;
    events.reserve(test.program.locations.size());
    for (const Location& location : test.program.locations) {
      events.push_back(
          {.kind = EventKind::init, .address = location.address, .written = location.initial});
    }
    const Witness witness =
        model_witness(test, Model::rvwmo, *rvwmo.outcomes.rbegin()).value_or(Witness());
    for (const Observation& seen : witness.events) events.push_back(seen.event);
    ASSERT_FALSE(witness.events.empty());
    ASSERT_EQ(judge(Model::rvwmo, events).text, "") << "seed " << seed << '\n'
                                                    << trace_text(events);
  }
  EXPECT_GT(decided, scaled(160));
}

TEST(RvwmoSearch, ALoadPassesASpinLoopAndAnIndirectJump) {
  const std::string writer = "sw t0,0(s0)|; fence w,w|; sw t0,0(s1)|;";
  EXPECT_TRUE(
      can_satisfy(riscv(writer + "|L: lw a0,0(s1); |beqz a0,L; |lw a1,0(s0);", "exists 1:a1=0")));
  EXPECT_FALSE(can_satisfy(
      riscv(writer + "|L: lw.aq a0,0(s1); |beqz a0,L; |lw a1,0(s0);", "exists 1:a1=0")));
  EXPECT_TRUE(can_satisfy(riscv(
      writer + "|lw a0,0(s1); |xor a2,a0,a0; |la a3,L; |add a3,a3,a2; |jr a3; |L: lw a1,0(s0);",
      "exists (1:a0=1 /\\ 1:a1=0)")));
}

TEST(RvwmoSearch, ALoopThatCountsItsTurnsIsNotDecided) {
  const LitmusTest test =
      riscv("sw t0,0(s1)|L: addi a2,a2,1; |lw a0,0(s1); |beqz a0,L;", "exists 1:a2=9");
  EXPECT_NE(explore_model(test, Model::rvwmo, {.max_states = 2000}).limit, "");
}

TEST(RvwmoSearch, OnlyAnAlignedAccessIsAtomic) {
  EXPECT_FALSE(can_satisfy(riscv("li t1,0x101|; sh t1,2(s0)|lhu a0,2(s0);", "exists 1:a0=1")));
  EXPECT_TRUE(can_satisfy(riscv("li t1,0x101|; sh t1,1(s0)|lhu a0,1(s0);", "exists 1:a0=1")));
}

TEST(RvwmoSearch, ACompareAndSwapThatFailsReleasesNothing) {
  const auto passes_store = [](const std::string& expected) {
    return can_satisfy(riscv("sw t0,0(s0)|sw t0,0(s1); li a0," + expected +
                                 "|fence; amocas.w.rl a0,t0,(s1)|lw a1,0(s0);",
                             "exists (0:a0=0 /\\ 1:a1=0)"));
  };
  EXPECT_FALSE(passes_store("0"));
  EXPECT_TRUE(passes_store("5"));
}

TEST(RvwmoSearch, AWildAccessIsRefusedUnlessTheFilterDropsItsRun) {
  const std::string rows = "sd s0,0(s1)|ld a0,0(s1); |lw a1,0(a0);";
  EXPECT_THROW(can_satisfy(riscv(rows, "exists 1:a1=0")), InputError);
  EXPECT_TRUE(can_satisfy(riscv(rows, "filter 1:a0=x exists 1:a1=0")));
}

TEST(RvwmoSearch, AWitnessNamesItsRules) {
  const LitmusTest test = riscv("lw a0,0(s0)|; fence r,w|; sw a0,0(s1)|;", "exists y=0");
  const Witness witness = model_witness(test, Model::rvwmo, {0}).value_or(Witness());
  ASSERT_EQ(witness.steps.size(), 2);
  EXPECT_THAT(witness.steps[1].rule, HasSubstr("ppo 4, 10"));
}

}  // namespace
}  // namespace i2e::testing
