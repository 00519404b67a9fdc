// RVFI as the sources of real cores drive it.

#include <gmock/gmock.h>

#include <array>
#include <utility>

#include "i2e/scoreboard.h"

// As i2e_dpi_pkg.sv imports it.
extern "C" int i2e_dpi_rvfi(void* chandle, unsigned long long time, unsigned core, unsigned xlen,
                            unsigned long long order, unsigned insn, unsigned char trap,
                            unsigned long long pc, unsigned long long rd_wdata,
                            unsigned long long address, unsigned rmask, unsigned wmask,
                            unsigned long long rdata, unsigned long long wdata);

namespace {

// Each has its address in x10, its result in x5 and its data in x6.
constexpr unsigned kLb = 0x00050283, kLbu = 0x00054283, kLw = 0x00052283, kSb = 0x00650023,
                   kSw = 0x00652023, kLr = 0x100522af, kSc = 0x186522af, kAmoadd = 0x006522af,
                   kAmoaddX0 = 0x0065202f, kAmocasQ = 0x28c7452f, kFence = 0x0330000f,
                   kSetX6 = 0x00000313, kSetX10 = 0x00000513;

struct Pins {
  std::uint64_t rd = 0;
  std::uint64_t address = 0;
  unsigned rmask = 0;
  unsigned wmask = 0;
  std::uint64_t rdata = 0;
  std::uint64_t wdata = 0;
};

class Rvfi : public ::testing::Test {
 protected:
  ~Rvfi() override { i2e_scoreboard_destroy(scoreboard_); }

  int retire(unsigned hart, unsigned word, const Pins& pins = {}) {
    const std::uint64_t order = std::exchange(orders_[hart], orders_[hart] + step_);
    return i2e_dpi_rvfi(scoreboard_, ++time_, hart, xlen_, order, word, 0, 0x100, pins.rd,
                        pins.address, pins.rmask, pins.wmask, pins.rdata, pins.wdata);
  }
  void store(unsigned hart, std::uint64_t address, std::uint64_t value) {
    retire(hart, kSw, {.address = address, .wmask = 15, .wdata = value});
  }
  void load(unsigned hart, std::uint64_t address, std::uint64_t value) {
    retire(hart, kLw, {.rd = value, .address = address, .rmask = 15, .rdata = value});
  }
  // Ends the run, and starts another.
  std::string cause() {
    i2e_scoreboard_finish(scoreboard_, 0);
    std::string cause = i2e_scoreboard_cause(scoreboard_);
    i2e_scoreboard_destroy(std::exchange(scoreboard_, i2e_scoreboard_create("rvwmo")));
    orders_ = {};
    return cause;
  }

  i2e_scoreboard* scoreboard_ = i2e_scoreboard_create("rvwmo");
  std::array<std::uint64_t, 3> orders_ = {};
  std::uint64_t step_ = 1;
  std::uint64_t time_ = 0;
  unsigned xlen_ = 32;
};

TEST_F(Rvfi, UnknownMemoryDoesNotExplainBrokenMessagePassing) {
  for (const unsigned stale : {0, 1}) {
    for (std::uint64_t at = 0x1000; at < 0x1000 + 200 * 8; at += 8) {
      store(0, at, 5), retire(0, kFence), store(0, at + 4, 1);
      load(1, at + 4, 1), retire(1, kFence), load(1, at, stale != 0 ? 0 : 5);
    }
    EXPECT_EQ(cause(), stale != 0 ? "initial-value" : "");
  }
}

TEST_F(Rvfi, AHartThatCountsFromOneAndSleepsIsHeard) {
  i2e_scoreboard_set_window(scoreboard_, 256);
  orders_ = {1, 1, 1};
  store(0, 0x1000, 0), store(1, 0x1000, 1), load(0, 0x1000, 1);
  for (unsigned n = 1; n < 3000; ++n) store(0, 0x2000, n), load(2, 0x2000, n);
  EXPECT_EQ(cause(), "");
}

TEST_F(Rvfi, ACountThatStaysAtZeroIsIgnoredAndAGapInItIsNot) {
  step_ = 0;
  for (unsigned n = 1; n < 9; ++n) store(0, 0x1000, n), load(0, 0x1000, n);
  EXPECT_EQ(cause(), "");
  step_ = 1;
  for (unsigned n = 1; n < 9; ++n)
    n == 5 ? void(++orders_[0]) : store(0, 0x1000, n), load(0, 0x1000, n);
  EXPECT_EQ(cause(), "missing-record");
}

TEST_F(Rvfi, AnAmoIntoX0ShowsWhatItRead) {
  store(0, 0x1000, 0), load(1, 0x1000, 0), retire(0, kAmoaddX0, {0, 0x1000, 15, 15, 0, 1});
  retire(1, kAmoaddX0, {0, 0x1000, 15, 15, 1, 2}), retire(0, kAmoaddX0, {0, 0x1000, 15, 15, 1, 2});
  EXPECT_EQ(cause(), "atomicity");
}

TEST_F(Rvfi, AWrongResultIsFoundAtItsInstruction) {
  retire(0, kSetX6, {3});
  EXPECT_EQ(retire(0, kAmoadd, {4, 0x1000, 15, 15, 4, 8}), I2E_VIOLATION);
  EXPECT_EQ(cause(), "wrong-amo");
  EXPECT_EQ(retire(0, kLb, {0x80, 0x1000, 1, 0, 0x80}), I2E_VIOLATION);
  EXPECT_EQ(cause(), "wrong-extension");
  for (const unsigned requests : {0, 1}) {
    i2e_scoreboard_set_option(scoreboard_, "rvfi-requests", requests);
    retire(0, kLr, {0, 0x1000, 15}), retire(0, kSc, {1, 0x1000, 0, 15, 0, 9});
    EXPECT_EQ(cause(), requests != 0 ? "" : "failed-sc-writes");
  }
}

TEST_F(Rvfi, PicoRv32ReadsWholeWords) {
  for (const unsigned lane : {1, 2}) {
    store(0, 0x1000, 0x700), retire(0, kSetX10, {0x1000 + lane});
    retire(0, kLbu, {7, 0x1000, 15, 0, 0x700});
    EXPECT_EQ(cause(), lane == 1 ? "" : "unwritten-value");
  }
  store(0, 0x1000, 0x700), retire(0, kLbu, {7, 0x1000, 15, 0, 0x700});
  EXPECT_EQ(cause(), "");
}

TEST_F(Rvfi, Cva6HasLaneMasksAndShowsOperands) {
  xlen_ = 64;
  for (const unsigned last : {10, 3}) {
    retire(0, kSetX6, {7}), retire(0, kSw, {0, 0x1004, 0, 0xf0, 0, 7});
    retire(0, kSetX6, {3}), retire(0, kAmoadd, {7, 0x1004, 0, 0xf0, 0, 3});
    retire(0, kLr, {10, 0x1004, 0, 0xf0}), retire(0, kSc, {1, 0x1004, 0, 0xf0, 0, 3});
    retire(0, kLw, {last, 0x1004, 0xf0, 0, last});
    EXPECT_EQ(cause(), last == 10 ? "" : "unwritten-value");
  }
}

TEST_F(Rvfi, AStoresMaskSaysWhereItsBytesAre) {
  const auto after = [&](unsigned word, std::uint64_t address, unsigned mask, std::uint64_t data) {
    store(0, 0x100, 0), retire(0, word, {.address = address, .wmask = mask, .wdata = data});
    load(0, 0x100, 0x2a0000);
    return cause();
  };
  xlen_ = 64;
  EXPECT_EQ(after(kSb, 0x102, 0x1, 0x2a), "");
  EXPECT_EQ(after(kSb, 0x100, 0x4, 0x2a0000), "");
  EXPECT_EQ(after(kSb, 0x102, 0x4, 0x2a0000), "");
  EXPECT_EQ(after(kSb, 0x102, 0x4, 0x2a), "");
  EXPECT_EQ(after(kSb, 0x100, 0x2, 0x2a00), "unwritten-value");
  EXPECT_EQ(after(kSb, 0x100, 0xf, 0x2a0000), "rvfi-mask");
  EXPECT_EQ(after(kAmocasQ, 0x100, 0xffff, 0x2a0000), "rvfi-mask");
}

TEST_F(Rvfi, ZcmpIsKnownByWhatItDoesNotStore) {
  retire(0, 0xac66);
  EXPECT_EQ(cause(), "");
}

TEST_F(Rvfi, AnUnknownAccessCloudsOnlyItsOwnBytes) {
  for (const std::uint64_t address : {0x1000, 0x2000}) {
    store(0, 0x1000, 1), retire(0, 0x0000000b, {.address = address, .wmask = 15}),
        load(0, 0x1000, 2);
    EXPECT_EQ(cause(), address == 0x1000 ? "unknown-instruction" : "unwritten-value");
  }
}

}  // namespace
