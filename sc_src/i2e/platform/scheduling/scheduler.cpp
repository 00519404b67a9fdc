#include "i2e/platform/scheduling/scheduler.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "i2e/base/input_error.h"

namespace i2e {
namespace {

constexpr unsigned kHorizonBits = std::countr_zero(kHorizon);

constexpr unsigned index_of(Rule rule) { return static_cast<unsigned>(rule); }

// Every rule draws its wait from the same range.
class UniformScheduler final : public Scheduler {
 public:
  Ticks draw_delay(const Step& /*step*/) override { return random().below(32); }
  bool choose(Choice /*choice*/) override { return random().one_in(2); }
};

// Each kind of step, told apart by rule, core and address, has a priority, and a lower one waits
// several times longer. As in probabilistic concurrency testing, priorities change at a few random
// points of the run.
class PriorityScheduler final : public Scheduler {
 public:
  Ticks draw_delay(const Step& step) override {
    if (--steps_to_change_ == 0) draw_run();
    const std::uint64_t kind = (step.address * kRuleCount + index_of(step.rule)) * 64 + step.core;
    const unsigned level = Random::derive(priorities_, kind) % 16;
    // Most levels share the top, or the many steps inside a core would drown those of memory.
    return level < 10 ? 0 : Ticks{1} << (2 * (level - 9));
  }
  bool choose(Choice /*choice*/) override { return random().one_in(2); }

 private:
  void draw_run() override {
    priorities_ = random().next();
    steps_to_change_ = random().between(8, 256);
  }

  std::uint64_t priorities_ = 0;
  unsigned steps_to_change_ = 0;
};

// Draws new biases for each run: which cores starve, which addresses are slow, whether stores or
// loads are held back, and how much the steps inside a core dawdle.
class BiasedScheduler final : public Scheduler {
 public:
  Ticks draw_delay(const Step& step) override {
    if (--steps_to_change_ == 0) draw_run();
    const std::uint64_t dice = random().next();
    if ((dice & 0xff) >= odds_[index_of(step.rule)]) return 0;
    if ((dice >> 16 & 0xff) < hold_odds_ && holds_stores(step.rule)) {
      return kHorizon - (dice >> (65 - kHorizonBits));
    }
    const unsigned address_class = (step.address * address_salt_) >> 58;
    const unsigned scale = scale_[index_of(step.rule)] + bias_ * (slow_cores_ >> step.core & 1) +
                           bias_ * (slow_addresses_ >> address_class & 1) +
                           (((dice >> 8 & 0xff) * spread_) >> 8);
    return dice >> (64 - std::min(scale, kHorizonBits));
  }

  bool choose(Choice choice) override {
    return random().percent(choices_[static_cast<unsigned>(choice)]);
  }

 private:
  static constexpr unsigned kAlways = 256;
  static constexpr unsigned kBaseScale = 4;

  static bool holds_stores(Rule rule) { return rule == Rule::ccm_st || rule == Rule::hmb_flow; }

  void draw_run() override {
    Random dice(random().next());
    // A long run meets many sets of biases.
    steps_to_change_ = dice.between(256, 2048);
    slow_cores_ = dice.next();
    slow_addresses_ = dice.next();
    address_salt_ = dice.next() | 1;
    bias_ = dice.pick({0U, 0U, 2U, 3U});
    hold_odds_ = dice.pick({0U, 0U, 48U, 96U});
    spread_ = dice.pick({3U, 6U, 8U});
    choices_ = {dice.pick({10U, 50U, 50U}), dice.pick({0U, 50U, 90U, 100U}),
                dice.pick({5U, 25U, 50U}), dice.pick({50U, 90U, 100U})};

    // Steps that no other core can see mostly fire at once, so that the visible ones race.
    odds_.fill(dice.pick({0U, 0U, 0U, 0U, 0U, 0U, 0U, 4U, 16U, 64U}));
    instant_ = odds_[0] == 0 ? ~0U : 0;
    scale_.fill(kBaseScale);
    const unsigned load_scale = kBaseScale + dice.pick({0U, 0U, 2U});
    const unsigned store_scale = kBaseScale + dice.pick({0U, 0U, 2U});
    set(Rule::ld_req, dice.pick({32U, 96U, kAlways}), load_scale);
    set(Rule::st_req, dice.pick({0U, 0U, 64U}), store_scale);
    set(Rule::ccm_ld, dice.pick({128U, kAlways}), load_scale);
    set(Rule::ccm_st, kAlways, store_scale);
    set(Rule::ccm_atomic, kAlways, kBaseScale);
    set(Rule::hmb_flow, dice.pick({96U, 160U, kAlways}), store_scale);
    set(Rule::hmb_bypass, dice.pick({0U, 32U, 128U}), load_scale);

    set_instant_rules(instant_);
  }

  void set(Rule rule, unsigned odds, unsigned scale) {
    odds_[index_of(rule)] = odds;
    scale_[index_of(rule)] = scale;
    instant_ = (instant_ & ~(1U << index_of(rule))) | unsigned{odds == 0} << index_of(rule);
  }

  std::array<std::uint16_t, kRuleCount> odds_ = {};  // of waiting at all, out of kAlways
  std::array<std::uint8_t, kRuleCount> scale_ = {};  // waits are below 2^scale
  std::array<unsigned, kChoiceCount> choices_ = {};  // in percent
  std::uint32_t instant_ = 0;                        // the rules whose odds are 0
  std::uint64_t slow_cores_ = 0;
  std::uint64_t slow_addresses_ = 0;
  std::uint64_t address_salt_ = 1;
  unsigned bias_ = 0;       // added to the scale of a slow core or address
  unsigned spread_ = 0;     // each step adds up to this much to its scale
  unsigned hold_odds_ = 0;  // that a store is held back until nearly the horizon
  unsigned steps_to_change_ = 0;
};

}  // namespace

std::unique_ptr<Scheduler> make_scheduler(std::string_view name) {
  if (name == "biased") return std::make_unique<BiasedScheduler>();
  if (name == "uniform") return std::make_unique<UniformScheduler>();
  if (name == "priority") return std::make_unique<PriorityScheduler>();
  throw InputError(fmt::format("no scheduler is called '{}'", name));
}

}  // namespace i2e
