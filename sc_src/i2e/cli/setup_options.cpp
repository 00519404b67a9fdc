#include "i2e/cli/setup_options.h"

#include <fmt/format.h>

#include "i2e/cli/platform_module.h"
#include "i2e/platform/scheduler.h"

namespace i2e {

std::unique_ptr<Setup> read_setup(const Settings& settings) {
  return platform_module().read_setup(settings);
}

void SetupOptions::declare(Options& options, Sizes& sizes) {
  options.choice("--machine", machine_, machine_names(),
                 "The machine; ccm-vp unless --bug needs another");
  options.choice("--model", model_, model_names(), "Hold the machine to this model, not its own");
  options.text("--topology", "TREE", topology_,
               "The tree of hmb, as '((0) (1)) (2 3)'; without it each seed draws one");
  options.list("--rtl", rtl_, "Put Verilated RTL in the place of these blocks, or `all`");
  options.text("--block", "FILE", block_,
               "Put the block that is built into FILE in the place of its kind");
  options.text("--bug", "NAME", bug_, "Inject one of `i2e bugs`; adds its block to --rtl");
  options.choice("--scheduler", scheduler_, {kSchedulerNames.begin(), kSchedulerNames.end()},
                 "How enabled rules are ordered");
  declare_sizes(options, sizes);
  options.number("--max-instructions", instruction_limit_, 1, ~std::uint64_t{0},
                 "A run that retires more is not decided");
}

std::unique_ptr<Setup> SetupOptions::setup() const {
  Settings settings = {{{"machine", machine_},
                        {"model", model_},
                        {"rtl", fmt::format("{}", fmt::join(rtl_, ","))},
                        {"bug", bug_},
                        {"scheduler", scheduler_},
                        {"topology", topology_},
                        {"max_instructions", instruction_limit_}}};
  if (!block_.empty()) settings.values["block"] = block_;
  return read_setup(settings);
}

}  // namespace i2e
