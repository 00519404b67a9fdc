#pragma once

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <string>
#include <string_view>

#include "i2e/base/event.h"
#include "i2e/base/extent.h"
#include "i2e/base/random.h"
#include "i2e/machine/slots.h"
#include "rtl/bugs.h"
#include "rtl/rtl_simulator.h"

namespace i2e::testing {

// A Verilated model with its pins as members.
template <class Model>
class Stepped {
 public:
  Stepped(VerilatedContext& context, std::uint8_t bug_code) : model_(&context, "block") {
    model_.bug_i = bug_code;
  }

  Model* operator->() { return &model_; }
  void settle() { set_clock(0); }
  void edge() { set_clock(1); }
  void reset() {
    model_.rst_ni = 0;
    settle();
    edge();
    model_.rst_ni = 1;
  }

 private:
  void set_clock(CData level) {
    model_.clk_i = level;
    model_.eval();
  }

  Model model_;
};

// The base of a bench that drives a block's pins at random, often several in one cycle, and fires
// the same rules one by one on the block's twin. A bench adds restart() and cycle().
template <class Model>
class TwinBench {
 public:
  explicit TwinBench(std::uint8_t bug_code)
      : simulator_("", bug_code), rtl_(simulator_.context(), bug_code) {}

  // The first step of the RTL that its twin does not take, or "".
  template <class Bench>
  static std::string first_difference(Bench& bench) {
    for (std::uint64_t seed = 0; seed < kSeeds; ++seed) {
      bench.random_ = Random(seed);
      bench.restart();
      for (unsigned cycle = 0; cycle < kCycles; ++cycle) {
        bench.cycle();
        const std::string fault =
            bench.simulator_.take_failed_assertion().value_or(bench.difference_);
        if (!fault.empty()) return fmt::format("seed {}, cycle {}: {}", seed, cycle, fault);
      }
    }
    return "";
  }

  // Cycles in which the block did several things at once.
  unsigned crowded_cycles() const { return crowded_cycles_; }

 protected:
  void expect(bool agrees, const char* output) {
    if (!agrees && difference_.empty()) difference_ = fmt::format("{} differs", output);
  }
  // Few enough to meet often, and two of them differ only in a high bit.
  Extent any_bytes() {
    const Addr doubleword = random_.pick<Addr>({0x1000, 0x1008, 0x1000 + (Addr{1} << 40)});
    return {doubleword + random_.below(8), random_.pick({1U, 2U, 4U, 4U, 8U, 8U})};
  }
  template <class Message>
  Message at_any_bytes(Message message) {
    const Extent bytes = any_bytes();
    message.address = bytes.doubleword() + bytes.offset();
    message.size = bytes.size();
    return message;
  }
  // Needs a set that is not empty.
  Slot any_of(Mask set) {
    for (unsigned skip = random_.below(std::popcount(set)); skip > 0; --skip) set &= set - 1;
    return lowest(set);
  }

  RtlSimulator simulator_;
  Stepped<Model> rtl_;
  Random random_;
  unsigned crowded_cycles_ = 0;

 private:
  static constexpr unsigned kSeeds = 200;
  static constexpr unsigned kCycles = 1000;

  std::string difference_;
};

template <class Bench>
void expect_only_legal_steps() {
  Bench bench(0);
  EXPECT_EQ(Bench::first_difference(bench), "");
  EXPECT_GT(bench.crowded_cycles(), 100U);
}

template <class Bench>
void expect_every_bug_noticed(std::string_view block) {
  unsigned tried = 0;
  for (const Bug& bug : all_bugs()) {
    if (bug.block != block) continue;
    ++tried;
    Bench bench(bug.code);
    EXPECT_NE(Bench::first_difference(bench), "") << bug.name;
  }
  EXPECT_GT(tried, 0U);
}

}  // namespace i2e::testing
