#include "i2e/check/program/program_checker.h"

#include <gmock/gmock.h>

#include "check/lockstep/events.h"
#include "i2e/program/litmus_reader.h"

namespace i2e::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

constexpr std::string_view kSource = R"(RISCV t
{ x=-2; 0:x1=x; }
 P0                  ;
 lw x2,0(x1)         ;
 bne x2,x0,L         ;
 li x2,9             ;
 L: sw x2,0(x1)      ;
 amoadd.w x3,x2,(x1) ;
exists (x=0))";

// Each test spoils one thing in a correct run.
class ProgramCheckerTest : public ::testing::Test {
 protected:
  static Observation at(Pc pc, Event event, Word result = 0) {
    event.pc = pc;
    return {event, result};
  }

  const Finding& judge() {
    scoreboard.reset(program);
    for (const Observation& observation : run) scoreboard.observe(observation);
    scoreboard.finish();
    return scoreboard.finding();
  }

  static constexpr Word kMinusTwo = 0xfffffffe;
  const Program program = parse_litmus(kSource, "t.litmus").program;
  const Addr x = program.locations[0].address;
  ProgramChecker scoreboard{Model::wmm};
  std::vector<Observation> run = {at(0, ld(0, x, kMinusTwo), -2),
                                  at(1, {}),
                                  at(3, st(0, x, kMinusTwo)),
                                  {perform(0, x, kMinusTwo)},
                                  at(4, amo(0, x, kMinusTwo, kMinusTwo - 2), -2)};
};

TEST_F(ProgramCheckerTest, AcceptsTheRunAndComparesTheFinalState) {
  const Reg x2 = program.threads[0].code[0].rd;
  EXPECT_EQ(judge().text, "");
  EXPECT_TRUE(scoreboard.check_register(0, x2, -2));
  EXPECT_TRUE(scoreboard.check_memory(x, kMinusTwo - 2));
  EXPECT_FALSE(scoreboard.check_memory(x, 0));
  EXPECT_EQ(scoreboard.finding().cause, "wrong-final-memory");
  judge();
  EXPECT_FALSE(scoreboard.check_register(0, x2, 9));
  EXPECT_THAT(scoreboard.finding().text, HasSubstr("ends with 9 in x2"));
}

TEST_F(ProgramCheckerTest, CatchesAWrongBranch) {
  run[2] = at(2, {}, 9);
  EXPECT_EQ(judge().cause, "wrong-pc");
  EXPECT_THAT(judge().text, AllOf(HasSubstr("seen:    t.litmus:6: li"),
                                  HasSubstr("allowed: t.litmus:7"), HasSubstr("bne")));
}

TEST_F(ProgramCheckerTest, CatchesEachWrongField) {
  const std::vector<Observation> good = run;
  const auto expect_cause = [&](const std::string& cause) {
    EXPECT_EQ(judge().cause, cause);
    run = good;
  };
  run[0].event.core = 1;
  expect_cause("unknown-core");
  run[0].event.kind = EventKind::lr;
  expect_cause("wrong-kind");
  run[0].event.address += 8;
  expect_cause("wrong-address");
  run[0].result = kMinusTwo;
  expect_cause("wrong-result");
  run[2].event.written = 1;
  expect_cause("wrong-store-data");
  run[4].event.written = 1;
  expect_cause("wrong-amo-value");
  run.pop_back();
  expect_cause("thread-unfinished");
}

TEST_F(ProgramCheckerTest, ReportsAViolationInTheProgramsTermsAtItsLineOfTheTrace) {
  run[0] = at(0, ld(0, x, 3), 3);
  EXPECT_THAT(judge().text, AllOf(HasSubstr("core 0 loads 3 from x"), HasSubstr("t.litmus:4: lw")));
  EXPECT_EQ(judge().position, 2);
}

TEST_F(ProgramCheckerTest, CatchesAStoreThatNeverPerforms) {
  const Program one_store = parse_litmus("LISA t\n{}\nP0;\nw[] x 1;\nexists (x=1)", "t").program;
  scoreboard.reset(one_store);
  EXPECT_TRUE(scoreboard.observe(at(0, st(0, one_store.locations[0].address, 1))));
  EXPECT_FALSE(scoreboard.finish());
  EXPECT_EQ(scoreboard.finding().cause, "store-lost");
}

}  // namespace
}  // namespace i2e::testing
