#include <gmock/gmock.h>

#include "i2e/scoreboard.hpp"

// As i2e_dpi_pkg.sv imports it.
extern "C" int i2e_dpi_rvfi(void* chandle, unsigned long long time, unsigned core, unsigned xlen,
                            unsigned long long order, unsigned insn, unsigned char trap,
                            unsigned long long pc, unsigned long long rd_wdata,
                            unsigned long long address, unsigned rmask, unsigned wmask,
                            unsigned long long rdata, unsigned long long wdata);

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
  const Scoreboard scoreboard = judged("rvwmo", {retired(0, 0x0045200f)});
  EXPECT_EQ(scoreboard.status(), I2E_UNDECIDED);
  EXPECT_THAT(scoreboard.report(), HasSubstr("cbo.zero"));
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

// What becomes of a store on RVFI, when a load then finds 0x2a0000 in the word at 0x100.
std::string rvfi_cause(unsigned word, std::uint64_t address, unsigned mask, std::uint64_t data) {
  i2e_scoreboard* const scoreboard = i2e_scoreboard_create("rvwmo");
  i2e_scoreboard_set_option(scoreboard, "unknown-initial", 0);
  i2e_dpi_rvfi(scoreboard, 0, 0, 64, 0, word, 0, 0, 0, address, 0, mask, 0, data);
  i2e_dpi_rvfi(scoreboard, 1, 0, 64, 1, kLw, 0, 4, 0x2a0000, 0x100, 0xf, 0, 0x2a0000, 0);
  i2e_scoreboard_finish(scoreboard, 0);
  std::string cause = i2e_scoreboard_cause(scoreboard);
  i2e_scoreboard_destroy(scoreboard);
  return cause;
}

TEST(Instructions, RvfiMasksThatHideTheBytesAreNotDecided) {
  constexpr unsigned kSb = 0x00c58023;
  constexpr unsigned kAmocasQ = 0x28c7452f;
  EXPECT_EQ(rvfi_cause(kSb, 0x102, 0x1, 0x2a), "");
  EXPECT_EQ(rvfi_cause(kSb, 0x100, 0x4, 0x2a0000), "");
  EXPECT_EQ(rvfi_cause(kSb, 0x100, 0x2, 0x2a00), "unwritten-value");
  EXPECT_EQ(rvfi_cause(kSb, 0x102, 0x4, 0x2a0000), "rvfi-mask");
  EXPECT_EQ(rvfi_cause(kSb, 0x100, 0xf, 0x2a0000), "rvfi-mask");
  EXPECT_EQ(rvfi_cause(kAmocasQ, 0x100, 0xffff, 0x2a0000), "rvfi-mask");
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
