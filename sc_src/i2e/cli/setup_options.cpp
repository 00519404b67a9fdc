#include "i2e/cli/setup_options.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "i2e/base/input_error.h"
#include "i2e/cli/platform_module.h"
#include "i2e/platform/design/buffers.h"
#include "i2e/platform/scheduling/scheduler.h"
#include "i2e/target/target_setup.h"

namespace i2e {

std::unique_ptr<Setup> read_setup(const Settings& settings) {
  if (settings.values.contains("target")) return target::read_target_setup(settings);
  return platform_module().read_setup(settings);
}

Entries SetupOptions::entries() const { return entries_of(sizes_); }

void SetupOptions::declare(Options& options) {
  options.text(
      "--target", "T", target_,
      "Run real programs on qemu-rv64, qemu-rv32, qemu-linux-rv64, or what a TOML file describes");
  options.text("--images", "DIR", images_, "Only write the target's programs, to be run by hand");
  options.text("--outputs", "PATH", outputs_,
               "Judge what those programs printed: a file or a folder");
  options.number("--batch", batch_, 1, 100'000'000,
                 "Instructions a hart in one of the target's images");
  options.choice("--machine", machine_, machine_names(),
                 "The machine; ccm-vp unless --bug needs another");
  options.choice("--model", model_, model_names(), "Hold the machine to this model, not its own");
  options.text("--topology", "TREE", topology_,
               "The tree of hmb, as '((0) (1)) (2 3)'; without it each seed draws one");
  options.list("--rtl", rtl_, "Put Verilated RTL in the place of these blocks, or `all`");
  options.flag("--rtl-coverage", rtl_coverage_,
               "Count the lines and toggles of the --rtl blocks; builds them the first time");
  options.repeated("--block", "FILE", blocks_,
                   "Put the block that is built into FILE in the place of its kind");
  options.flag("--warm-reset", warm_reset_,
               "Start half of a block's runs from another run and a reset, and not from power-on");
  options.text("--bug", "NAME", bug_, "Inject one of `i2e bugs`; adds its block to --rtl");
  options.choice("--scheduler", scheduler_, {kSchedulerNames.begin(), kSchedulerNames.end()},
                 "How enabled rules are ordered");
  declare_sizes(options, sizes_);
  options.number("--max-instructions", instruction_limit_, 1, ~std::uint64_t{0},
                 "A run that retires more is not decided");
}

std::unique_ptr<Setup> SetupOptions::target_setup() const {
  const SetupOptions usual;
  for (const auto& [option, is_given] :
       {std::pair{"--machine", !machine_.empty()},
        {"--topology", !topology_.empty()},
        {"--rtl", !rtl_.empty()},
        {"--block", !blocks_.empty()},
        {"--rtl-coverage", rtl_coverage_},
        {"--warm-reset", warm_reset_},
        {"--bug", !bug_.empty()},
        {"--scheduler", scheduler_ != usual.scheduler_},
        {"--max-instructions", instruction_limit_ != usual.instruction_limit_},
        {"the size of a buffer", entries() != entries_of(usual_sizes_)}}) {
    if (is_given)
      throw InputError(fmt::format("{} is for i2e's own platform, and not for --target", option));
  }
  return read_setup({{{"target", target_},
                      {"model", model_},
                      {"images", images_},
                      {"outputs", outputs_},
                      {"batch", batch_}}});
}

std::unique_ptr<Setup> SetupOptions::setup() const {
  if (!target_.empty()) return target_setup();
  if (!images_.empty() || !outputs_.empty() || batch_ != 0)
    throw InputError("--images, --outputs and --batch need --target");
  Settings settings = {{{"machine", machine_},
                        {"model", model_},
                        {"rtl", fmt::format("{}", fmt::join(rtl_, ","))},
                        {"bug", bug_},
                        {"scheduler", scheduler_},
                        {"topology", topology_},
                        {"max_instructions", instruction_limit_}}};
  settings.values["block"] = fmt::format("{}", fmt::join(blocks_, "\n"));
  if (warm_reset_) settings.values["warm_reset"] = std::uint64_t{1};
  if (rtl_coverage_) settings.values["rtl_coverage"] = std::uint64_t{1};
  return read_setup(settings);
}

}  // namespace i2e
