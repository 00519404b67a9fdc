#pragma once

#include <memory>

#include "i2e/model/model_name.h"
#include "i2e/stress/design/design.h"
#include "i2e/stress/design/features.h"
#include "i2e/target/run/launcher.h"

namespace i2e::target {

// The Design that is another program. `target` must outlive it. A bench writes each image's
// waveform to `wave`, unless that is empty.
std::unique_ptr<Design> make_target_design(const Target& target, const Offline& offline,
                                           Model held_to, Features features,
                                           const std::string& wave);

}  // namespace i2e::target
