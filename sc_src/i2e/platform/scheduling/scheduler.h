#pragma once

#include <array>
#include <concepts>
#include <cstdint>
#include <memory>
#include <string_view>

#include "i2e/base/random.h"
#include "i2e/base/types.h"
#include "i2e/machine/rule.h"

namespace i2e {

using Ticks = std::uint64_t;
inline constexpr Ticks kNever = ~Ticks{0};

// No enabled rule waits longer than this, which is what makes every scheduler fair.
inline constexpr Ticks kHorizon = 4096;

// A rule that has just become enabled.
struct Step {
  Rule rule;
  CoreId core;
  Addr address = 0;
};

// The machines' free choices other than the order of rules.
enum class Choice : std::uint8_t { take_branch, predict_value, fail_sc, bypass };
inline constexpr unsigned kChoiceCount = 4;

// Picks among enabled rules by giving each a waiting time: the one that runs out first fires.
class Scheduler {
 public:
  virtual ~Scheduler() = default;

  // Starts a run. All that follows depends on the seed alone.
  void start(std::uint64_t seed) {
    random_ = Random(seed);
    haste_ = 0;
    draw_run();
  }

  // Halves each wait of this run so many times.
  void hurry(unsigned halvings) { haste_ = halvings; }
  Ticks hurried(Ticks wait) const { return wait >> haste_; }

  // At most kHorizon; 0 fires the rule at once.
  Ticks delay(const Step& step) { return is_instant(step.rule) ? 0 : hurried(draw_delay(step)); }
  bool is_instant(std::same_as<Rule> auto... rules) const {
    const std::uint32_t all = ((1U << static_cast<unsigned>(rules)) | ...);
    return (instant_rules_ & all) == all;
  }
  virtual bool choose(Choice choice) = 0;

  Random& random() { return random_; }

 protected:
  virtual void draw_run() {}
  virtual Ticks draw_delay(const Step& step) = 0;

  // A bit for each rule that never waits. Most rules are such, and blocks then need not ask.
  void set_instant_rules(std::uint32_t rules) { instant_rules_ = rules; }

 private:
  Random random_;
  std::uint32_t instant_rules_ = 0;
  unsigned haste_ = 0;
};

inline constexpr std::array<std::string_view, 3> kSchedulerNames = {"biased", "uniform",
                                                                    "priority"};

// Throws InputError for a name that is not in kSchedulerNames.
std::unique_ptr<Scheduler> make_scheduler(std::string_view name);

}  // namespace i2e
