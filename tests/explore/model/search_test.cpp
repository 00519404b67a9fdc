#include "i2e/explore/model/search.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <sstream>

#include "i2e/base/input_error.h"
#include "i2e/explore/state_set.h"
#include "i2e/program/litmus_reader.h"

namespace i2e::testing {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

// Each thread is its instructions and labels, with ';' after each. s0 to s3 point to x, y, z and
// count; t0 is 1 and t1 is 1 + the core.
LitmusTest riscv_test(const std::vector<std::string>& threads, std::string_view condition) {
  std::string initial;
  std::string header;
  std::string rows;
  for (std::size_t core = 0; core < threads.size(); ++core) {
    initial += fmt::format("{0}:s0=x; {0}:s1=y; {0}:s2=z; {0}:s3=count; {0}:t0=1; {0}:t1={1};",
                           core, core + 1);
    header += fmt::format("{}P{}", core == 0 ? "" : "|", core);
    std::istringstream code(threads[core]);
    for (std::string text; std::getline(code, text, ';');) {
      rows += std::string(core, '|') + text + std::string(threads.size() - core - 1, '|') + ";\n";
    }
  }
  return parse_litmus(
      fmt::format("RISCV t\n{{{}}}\n{};\n{}exists ({})\n", initial, header, rows, condition), "t");
}

std::set<Outcome> exact_outcomes(const LitmusTest& test, Model model) {
  const Exploration found = explore_model(test, model);
  EXPECT_EQ(found.limit, "");
  return found.outcomes;
}

const std::string kIncrement = "lw a1,0(s3); addi a1,a1,1; sw a1,0(s3);";
const std::string kUnlock = "fence rw,w; sw zero,0(s0);";

class ModelLoops : public ::testing::TestWithParam<Model> {};

TEST_P(ModelLoops, LocksThatWriteWhileTheySpinAreExact) {
  const std::string rest = kIncrement + kUnlock;
  for (const std::string lock : {
           "L:; amoswap.w.aq a0,t0,(s0); bne a0,zero,L;",
           "L:; amoswap.w.aq a0,t1,(s0); bne a0,zero,L;",
           "L:; lw a0,0(s0); bne a0,zero,L; amoswap.w.aq a0,t1,(s0); bne a0,zero,L;",
           "L:; lr.w.aq a0,(s0); bne a0,zero,L; sc.w a0,t0,(s0); bne a0,zero,L;",
       }) {
    const LitmusTest test = riscv_test(std::vector(3, lock + rest), "count=3");
    EXPECT_THAT(exact_outcomes(test, GetParam()), ElementsAre(Outcome{3})) << lock;
  }
}

TEST(ModelSearch, ALoadOfARepeatedValueIsNoOlderThanTheLoadBeforeIt) {
  const LitmusTest test = parse_litmus(R"(RISCV t
    { 0:s0=x; 0:s1=y; 0:s2=z; 0:t0=1; 0:t1=2; 1:s0=x; 1:s1=y; 1:s2=z; }
    P0          | P1           ;
    sw t0,0(s0) | lw a1,0(s2)  ;
    fence w,w   | xor t2,a1,a1 ;
    sw t0,0(s1) | add t2,t2,s0 ;
    fence w,w   | lw a2,0(t2)  ;
    sw t0,0(s0) | lw a3,0(s0)  ;
    fence w,w   | xor t3,a3,a3 ;
    sw t0,0(s2) | add t3,t3,s1 ;
    fence w,w   | lw a4,0(t3)  ;
    sw t1,0(s0) |              ;
    exists (1:a1=1 /\ 1:a2=1 /\ 1:a3=1 /\ 1:a4=0))",
                                       "t");
  const std::set<Outcome> outcomes = explore_model(test, Model::wmm_d).outcomes;
  EXPECT_FALSE(outcomes.contains({1, 1, 1, 0}));
  EXPECT_EQ(outcomes, explore_model(test, Model::wmm_d, {.plain = true}).outcomes);
}

TEST_P(ModelLoops, TicketLockIsExact) {
  const std::string thread = "amoadd.w a2,t0,(s1); L:; lw a0,0(s0); bne a0,a2,L; fence r,rw;" +
                             kIncrement + "addi a2,a2,1; fence rw,w; sw a2,0(s0);";
  EXPECT_THAT(exact_outcomes(riscv_test(std::vector(3, thread), "count=3"), GetParam()),
              ElementsAre(Outcome{3}));
}

TEST_P(ModelLoops, FlagsThatGoUpAndDownForEverAreExact) {
  const auto thread = [](std::string_view mine, std::string_view other) {
    return fmt::format(
        "L:; sw zero,0({0}); sw t0,0({0}); fence; lw a0,0({1}); bne a0,zero,L; fence; {2}"
        "fence; sw zero,0({0});",
        mine, other, kIncrement);
  };
  const LitmusTest test = riscv_test({thread("s0", "s1"), thread("s1", "s0")}, "count=2");
  EXPECT_THAT(exact_outcomes(test, GetParam()), ElementsAre(Outcome{2}));
}

TEST_P(ModelLoops, ADependencyAcquiresALockExceptUnderWmmAndWmmS) {
  const std::string thread =
      "L:; amoswap.w a0,t0,(s0); bne a0,zero,L; add a2,a0,s3; lw a1,0(a2); addi a1,a1,1;"
      "sw a1,0(s3);" +
      kUnlock;
  const bool loses_updates = GetParam() == Model::wmm || GetParam() == Model::wmm_s;
  EXPECT_EQ(exact_outcomes(riscv_test(std::vector(3, thread), "count=3"), GetParam()).size(),
            loses_updates ? 3U : 1U);
}

TEST_P(ModelLoops, ALoopThatNeverEndsHasNoFinalState) {
  EXPECT_THAT(exact_outcomes(riscv_test({"L:; j L;", "sw t0,0(s0);"}, "x=1"), GetParam()),
              IsEmpty());
}

TEST_P(ModelLoops, ALoopThatNeverEndsHidesNoBadAccess) {
  const LitmusTest test = riscv_test({"L:; j L;", "lw a0,0(s0); lw a0,0(a0);"}, "x=1");
  EXPECT_THROW(explore_model(test, GetParam()), InputError);
}

TEST_P(ModelLoops, AnUnboundedCounterStopsAndKeepsItsFirstOutcomes) {
  const LitmusTest test =
      riscv_test({"L:; addi a1,a1,1; lw a0,0(s0); beq a0,zero,L;", "sw t0,0(s0);"}, "0:a1=1");
  const Exploration found = explore_model(test, GetParam());
  EXPECT_THAT(found.limit, HasSubstr("a loop keeps reaching new states"));
  for (Word turns = 1; turns < 100; ++turns) EXPECT_THAT(found.outcomes, Contains(Outcome{turns}));
}

INSTANTIATE_TEST_SUITE_P(Each, ModelLoops, ::testing::ValuesIn(kModels));

// Behind the flag, each load can find any of the values that x has had, in their order.
TEST(ModelSearch, KeepsAsManyRepeatedStaleValuesAsLoadsCanTellApart) {
  const std::string writer =
      "li a0,3; L:; sw t0,0(s0); sw zero,0(s0); addi a0,a0,-1; bne a0,zero,L; fence; sw t0,0(s1);";
  for (const Model model : {Model::wmm, Model::wmm_d}) {
    for (const std::string address : {"s0", "t2"}) {
      std::string reader = "lw a0,0(s2); add t2,a0,s0; L:; lw a0,0(s1); beq a0,zero,L;";
      std::string condition = "x=0";
      for (unsigned loads = 1; loads <= 6; ++loads) {
        reader += fmt::format("lw a{},0({});", loads, address);
        condition += fmt::format(" /\\ 1:a{}=0", loads);
        EXPECT_EQ(exact_outcomes(riscv_test({writer, reader}, condition), model).size(),
                  1U << loads);
      }
    }
  }
}

// x is 0 twice over, and only the second is late enough for the address that y gives.
TEST(ModelSearch, KeepsTheWholeLifeOfARepeatedStaleValue) {
  const LitmusTest test =
      riscv_test({"sw zero,0(s0); fence; sw t0,0(s1); fence; sw t0,0(s0); fence; sw t0,0(s2);",
                  "lw a0,0(s2); lw a1,0(s1); xor t2,a1,a1; add t2,t2,s0; lw a2,0(t2);"},
                 "1:a0=1 /\\ 1:a1=1 /\\ 1:a2=0");
  EXPECT_THAT(exact_outcomes(test, Model::wmm_d), Contains(Outcome{1, 1, 0}));
}

TEST(ModelSearch, SaysWhichLimitItPassed) {
  const LitmusTest test = riscv_test(std::vector(4, kIncrement + kIncrement), "count=2");
  const Exploration few = explore_model(test, Model::wmm, {.max_states = 100});
  EXPECT_THAT(few.limit, HasSubstr("100 states"));
  EXPECT_EQ(few.states, 101U);
  EXPECT_THAT(explore_model(test, Model::wmm, {.max_bytes = 1 << 17}).limit,
              HasSubstr("0.125 MiB"));
}

TEST(ModelWitness, ShowsTheLiteralRulesAndBuffers) {
  const LitmusTest test = riscv_test(
      {"sw t0,0(s0); fence w,w; sw t0,0(s1);", "lw a0,0(s1); lw a1,0(s0);"}, "1:a0=1 /\\ 1:a1=0");
  EXPECT_FALSE(model_witness(test, Model::tso, {1, 0}));
  const Witness witness = model_witness(test, Model::wmm_d, {1, 0}).value_or(Witness());
  ASSERT_EQ(witness.steps.size(), 7U);
  EXPECT_THAT(witness.steps.front().buffers, HasSubstr("P0 sb: x=1@0"));
  const Witness::Step& last = witness.steps.back();
  EXPECT_EQ(last.rule, "WMM-D-LdIb");
  EXPECT_EQ(last.action, "lw a1,0(s0): reads x=0");
  EXPECT_THAT(last.buffers, HasSubstr("y=1@2"));
  EXPECT_THAT(last.buffers, HasSubstr("P1 ib: x=0@[0,0]"));
}

TEST(StateSet, NumbersDistinctStringsInOrderAndForgetsThemOnClear) {
  const auto words = [](Word n) { return std::vector<Word>(n == 7 ? 20'000 : 1 + n % 3, n / 3); };
  StateSet set;
  const std::size_t empty_bytes = set.bytes();
  for (const bool is_new : {true, false}) {
    for (Word n = 0; n < 10'000; ++n) {
      const StateSet::Insertion insertion = set.insert(words(n));
      ASSERT_EQ(insertion.is_new, is_new);
      ASSERT_EQ(insertion.index, n);
      ASSERT_EQ(set[n].size(), words(n).size() * sizeof(Word));
    }
  }
  EXPECT_GT(set.bytes(), 10'000 * 2 * sizeof(Word));
  set.clear();
  EXPECT_EQ(set.bytes(), empty_bytes);
  EXPECT_TRUE(set.insert(words(0)).is_new);
}

}  // namespace
}  // namespace i2e::testing
