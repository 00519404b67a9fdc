#pragma once

#include <memory>
#include <optional>
#include <string>

#include "i2e/platform/parts.h"
#include "i2e/stress/design/design.h"

namespace i2e {

// What is the same in all runs of a platform.
struct PlatformChoice {
  Machine machine = Machine::ccm_vp;
  std::optional<Model> model;
  std::string scheduler = "biased";
  std::optional<Topology> topology;
  std::uint64_t instruction_limit = 1'000'000;
  bool counts_msi = false;  // the parts hit the coverage bins of that protocol
  bool has_atomics = true;
  bool has_warm_resets = false;  // before the runs of one seed in two
};

// Elaborates a Platform of these parts. Every one of a process must be made before any of them
// runs.
std::unique_ptr<Design> make_platform_design(const PlatformChoice& choice, unsigned cores,
                                             std::unique_ptr<Parts> parts,
                                             const std::string& trace_path = "");

}  // namespace i2e
