#include <gmock/gmock.h>

#include "i2e/scoreboard.hpp"

namespace i2e::api {
namespace {

using ::testing::HasSubstr;

constexpr std::uint64_t kSw = 0x00c5a023;           // sw a2,0(a1)
constexpr std::uint64_t kLw = 0x0005a503;           // lw a0,0(a1)
constexpr std::uint64_t kLwThroughA0 = 0x00052683;  // lw a3,0(a0)
constexpr std::uint64_t kFenceWW = 0x0110000f;

i2e_instruction retired(std::uint32_t core, std::uint64_t word, std::uint64_t address = 0,
                        std::uint64_t data = 0, std::uint32_t flags = 0) {
  return {sizeof(i2e_instruction), flags, core, 32, word, address, {data}, {data}};
}

std::vector<i2e_instruction> stale_message(std::uint64_t second_load) {
  return {retired(0, kSw, 0x100, 1), retired(0, kFenceWW), retired(0, kSw, 0x200, 1),
          retired(1, kLw, 0x200, 1), retired(1, second_load, 0x100, 0)};
}

Scoreboard judged(const std::string& model, const std::vector<i2e_instruction>& run) {
  Scoreboard scoreboard(model);
  scoreboard.add_device(0x8000, 0x8fff);
  scoreboard.observe(Event::init(0x100, 0).size(4));
  scoreboard.observe(Event::init(0x200, 0).size(4));
  for (const i2e_instruction& one : run) scoreboard.retire(one);
  scoreboard.finish(false);
  return scoreboard;
}

TEST(Instructions, OneRunServesEveryModel) {
  for (const char* model : {"sc", "tso", "pso", "ztso"})
    EXPECT_EQ(judged(model, stale_message(kLw)).cause(), "order-cycle") << model;
  for (const char* model : {"wmm", "wmm-d", "wmm-s", "rvwmo"})
    EXPECT_EQ(judged(model, stale_message(kLw)).report(), "") << model;
  EXPECT_EQ(judged("wmm", stale_message(kLwThroughA0)).report(), "");
  EXPECT_THAT(judged("rvwmo", stale_message(kLwThroughA0)).report(), HasSubstr("ppo rule 9"));
  EXPECT_THAT(judged("rvwmo", stale_message(kLw)).summary(),
              HasSubstr("1 of 2 reads saw another core's write"));
}

TEST(Instructions, TrapsDevicesAndUnknownValuesRaiseNoAlarm) {
  EXPECT_EQ(judged("rvwmo", {retired(0, kLw, 0x100, 7)}).cause(), "unwritten-value");
  EXPECT_EQ(judged("rvwmo", {retired(0, kLw, 0x100, 7, I2E_TRAPPED),
                             retired(0, kLw, 0x100, 7, I2E_NO_READ), retired(0, kLw, 0x8000, 1),
                             retired(0, kLw, 0x8000, 2), retired(0, kLw, 0x300, 9)})
                .report(),
            "");
}

TEST(Instructions, AnUnknownAccessIsNotDecidedByName) {
  const Scoreboard scoreboard = judged("rvwmo", {retired(0, 0x02056087)});
  EXPECT_EQ(scoreboard.status(), I2E_UNDECIDED);
  EXPECT_THAT(scoreboard.report(), HasSubstr("vector"));
}

TEST(Instructions, ThoseOutOfTurnArePutInOrder) {
  std::vector<i2e_instruction> run = {retired(0, kLw, 0x100, 1, I2E_HAS_ORDER),
                                      retired(0, kSw, 0x100, 1, I2E_HAS_ORDER)};
  run[0].order = 2;
  run[1].order = 1;
  EXPECT_EQ(judged("rvwmo", run).report(), "");
  run[1].order = 3;
  EXPECT_EQ(judged("rvwmo", run).status(), I2E_VIOLATION);
  run[1].order = 2;
  EXPECT_EQ(judged("rvwmo", run).cause(), "out-of-turn");
}

TEST(Instructions, ResultsLetTheRegistersBeFollowed) {
  std::vector<i2e_instruction> run = {retired(0, 0x00300613, 0, 0, I2E_HAS_RESULT),
                                      retired(0, 0x00c5a52f, 0x100)};
  run[0].result = 3;  // li a2,3; amoadd.w a0,a2,(a1)
  EXPECT_EQ(judged("rvwmo", run).cause(), "wrong-amo");
  run[1].written[0] = 3;
  EXPECT_EQ(judged("rvwmo", run).cause(), "");
}

TEST(Instructions, AStructWithoutTheResultIsStillTaken) {
  i2e_instruction shorter = retired(0, kLw, 0x100, 7);
  shorter.struct_size = offsetof(i2e_instruction, result);
  EXPECT_EQ(judged("rvwmo", {shorter}).cause(), "unwritten-value");
}

TEST(Instructions, BadArgumentsAreRefused) {
  i2e_instruction wide = retired(0, kLw);
  wide.xlen = 128;
  EXPECT_EQ(judged("rvwmo", {wide}).cause(), "bad-argument");
  EXPECT_FALSE(Scoreboard("rvwmo").set_option("reservation", 48));
  Scoreboard in_lockstep("tso");
  in_lockstep.observe(Event::nm(0));
  EXPECT_FALSE(in_lockstep.retire(retired(0, kLw)));
}

TEST(Instructions, TheLiveOptionTakesEventsWithNoPerforms) {
  Scoreboard scoreboard("tso");
  scoreboard.set_option("live", 1);
  scoreboard.post(Event::load(0, 8, 1).time(1).lane(1));
  scoreboard.post(Event::store(0, 8, 1).time(1));
  scoreboard.post(Event::load(1, 8, 1).time(2));
  EXPECT_TRUE(scoreboard.finish(true)) << scoreboard.report();
}

}  // namespace
}  // namespace i2e::api
