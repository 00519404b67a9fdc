#pragma once

#include <array>
#include <bit>
#include <vector>

#include "i2e/platform/scheduling/block.h"

namespace i2e {

class Wave;

// An adapter's three parts of a cycle. Every adapter does one before any does the next, so what one
// block sends in a cycle reaches its neighbour's pins in the next.
class Clocked {
 public:
  // Sets the inputs, and lets the outputs settle.
  virtual void drive() = 0;
  // Carries out the transfers that the coming edge makes.
  virtual void act() = 0;
  // Makes that edge. False if the next cycles may be skipped, until the adapter asks for one.
  virtual bool rise() = 0;

 protected:
  ~Clocked() = default;
};

// The one clock of all RTL blocks.
class Clock final : public Block {
 public:
  // `wave` may be null.
  Clock(const sc_core::sc_module_name& name, RunContext& context, Wave* wave);

  // The number under which the adapter asks for cycles.
  unsigned attach(Clocked& adapter);
  // Includes it in the next cycle.
  void run(unsigned adapter) {
    wanted_[adapter / 64] |= bit(adapter % 64);
    if (!ticking_) start();
  }

  std::string waiting_for() const override { return ""; }

 private:
  void restart() override;
  void step() override;
  void start();

  Wave* wave_;
  std::vector<Clocked*> adapters_;
  std::vector<Mask> wanted_;
  std::vector<unsigned> running_;
  bool ticking_ = false;
};

// Random stalls and back-pressure, a bit for each channel. Each run draws how common and how long
// they are.
class Stalls {
 public:
  void start_run(Random& random) {
    rarity_ = random.pick({0U, 0U, 0U, 3U, 3U, 2U});
    patience_ = random.pick({0U, 0U, 0U, 3U, 15U});
    stalled_ = 0;
  }

  // For the next cycle.
  Mask draw(Random& random) {
    if (rarity_ == 0) return 0;
    const std::uint64_t dice = random.next();
    if ((dice >> 60 & patience_) != 0) return stalled_;
    stalled_ = dice & std::rotl(dice, 19) & (rarity_ == 3 ? std::rotl(dice, 41) : dice);
    return stalled_;
  }

 private:
  unsigned rarity_ = 0;    // a channel is stalled in one of 2^rarity cycles; never if 0
  unsigned patience_ = 0;  // a draw lasts this many more cycles, on average
  Mask stalled_ = 0;
};

}  // namespace i2e
