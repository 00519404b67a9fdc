#include "block/model_block.h"

namespace i2e {

ModelBlock::ModelBlock(const std::string& path, const Manifest& manifest, const std::string& name)
    : model_(path, name),
      wiring_(model_.nets(manifest), manifest.all("ties"), manifest.all("maps")),
      starts_at_zero_(!manifest.one("starts_at_zero").empty()) {
  wiring_.require_controls();
  pins = {{"clk_i", &clock_, 1, true}, {"rst_ni", &runs_, 1, true}};
  for (const Net& pin : model_.pins()) {
    if (!wiring_.sets(pin))
      pins.push_back({pin.name, pin.wire.start(), pin.wire.bits(), pin.is_input});
  }
  for (const auto& [count, bin] : model_.cover_points()) cover_points.push_back({count, bin});
}

void ModelBlock::evaluate() {
  if (runs_ == 0 || in_reset_ != 0) follow_reset();
  wiring_.set_clocks(clock_ != 0);
  model_.evaluate();
}

void ModelBlock::follow_reset() {
  // Until the reset has reached them, random registers may trip an assertion.
  constexpr unsigned kUnchecked = 16;
  const bool is_random = power_on_seed.value_or(0) != 0 && !starts_at_zero_;
  if (in_reset_ == 0 && power_on_seed) {
    model_.power_on(is_random ? *power_on_seed : 0);
    model_.set_checks(false, false);
    // An asynchronous reset needs an edge.
    wiring_.hold_reset(false);
    model_.evaluate();
  }
  in_reset_ = runs_ == 0 ? in_reset_ + 1 : 0;
  if (in_reset_ <= 1) wiring_.hold_reset(runs_ == 0);
  wiring_.set_test_clocks(clock_ != 0 && runs_ == 0);
  if (in_reset_ != kUnchecked) return;
  if (power_on_seed) model_.take_stop();
  model_.set_checks(asserts, prints);
}

}  // namespace i2e
