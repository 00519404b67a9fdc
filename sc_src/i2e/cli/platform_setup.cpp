// The module's side of platform_module.h.

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <sstream>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/cli/platform_module.h"
#include "i2e/platform/platform_design.h"
#include "rtl/rtl_parts.h"

namespace i2e {
namespace {

class PlatformSetup final : public Setup {
 public:
  // An empty machine or model is the usual one.
  explicit PlatformSetup(const Settings& settings) : bug_(settings.text("bug")) {
    const Bug* const bug = bug_.empty() ? nullptr : &find_bug(bug_);
    const std::string& machine = settings.text("machine");
    const std::string& model = settings.text("model");
    if ((!machine.empty() && !find_machine(machine)) || (!model.empty() && !find_model(model))) {
      throw InputError("the machine or the model is unknown");
    }
    choice_ = {.machine = find_machine(machine).value_or(bug != nullptr ? bug->machines.front()
                                                                        : Machine::ccm_vp),
               .model = find_model(model),
               .scheduler = settings.text("scheduler"),
               .instruction_limit = settings.number("max_instructions")};

    std::vector<std::string> blocks;
    std::istringstream names(settings.text("rtl"));
    for (std::string name; std::getline(names, name, ',');) blocks.push_back(name);
    if (bug != nullptr) blocks.emplace_back(bug->block);
    rtl_ = RtlSelection(blocks, choice_.machine);
    choice_.counts_msi = rtl_.has(RtlBlock::msi);
    if (bug != nullptr && std::ranges::count(bug->machines, choice_.machine) == 0) {
      throw InputError(fmt::format("--bug: {} could never show on {}", bug_, machine));
    }
    if (const std::string& tree = settings.text("topology"); !tree.empty()) {
      if (choice_.machine != Machine::hmb) throw InputError("--topology needs --machine hmb");
      choice_.topology = Topology::parse(tree);
    }
  }

  std::unique_ptr<Design> build(unsigned cores, const Recording& recording) const override {
    return make_platform_design(
        choice_, cores, std::make_unique<RtlParts>(RtlOptions{rtl_, bug_, recording.wave_path}),
        recording.trace_path);
  }

  void require_cores(unsigned cores) const override {
    if (!choice_.topology || choice_.topology->port.size() >= cores) return;
    throw InputError(fmt::format("--topology names {} cores, and --cores is {}",
                                 choice_.topology->port.size(), cores));
  }

  bool has_sizes() const override { return true; }
  Model held_to() const override { return choice_.model.value_or(model_of(choice_.machine)); }

  std::string describe() const override {
    return fmt::format("{}{}{}, held to {}", name_of(choice_.machine),
                       rtl_.empty() ? "" : " with RTL for " + rtl_.to_string(),
                       bug_.empty() ? "" : " and the bug " + bug_, name_of(held_to()));
  }

  std::string flags(const Sizes& sizes, const Sizes& usual_sizes) const override {
    const PlatformChoice standard;
    std::string text = fmt::format("--machine {}", name_of(choice_.machine));
    const auto add = [&text](const char* flag, const auto& value, const auto& usual) {
      if (value != usual) text += fmt::format(" {} {}", flag, value);
    };
    add("--model", name_of(held_to()), name_of(model_of(choice_.machine)));
    add("--rtl", rtl_.to_string(), std::string());
    if (choice_.topology) text += " --topology " + shell_word(choice_.topology->to_string());
    add("--bug", bug_, std::string());
    add("--scheduler", choice_.scheduler, standard.scheduler);
    add("--rob-size", sizes.rob, usual_sizes.rob);
    add("--store-buffer-size", sizes.store_buffer, usual_sizes.store_buffer);
    add("--request-buffer-size", sizes.request_buffer, usual_sizes.request_buffer);
    add("--segment-size", sizes.segment, usual_sizes.segment);
    add("--max-instructions", choice_.instruction_limit, standard.instruction_limit);
    return text;
  }

  Settings settings() const override {
    return {{{"machine", std::string(name_of(choice_.machine))},
             {"model", std::string(name_of(held_to()))},
             {"rtl", rtl_.to_string()},
             {"bug", bug_},
             {"scheduler", choice_.scheduler},
             {"topology", choice_.topology ? choice_.topology->to_string() : ""},
             {"max_instructions", choice_.instruction_limit}}};
  }

 private:
  PlatformChoice choice_;
  RtlSelection rtl_;
  std::string bug_;
};

std::unique_ptr<Setup> read_platform_setup(const Settings& settings) {
  return std::make_unique<PlatformSetup>(settings);
}

}  // namespace
}  // namespace i2e

const i2e::PlatformModule* i2e_platform_module() {
  setenv("SC_COPYRIGHT_MESSAGE", "DISABLE", 1);
  static const i2e::PlatformModule module = {i2e::read_platform_setup, i2e::all_bugs()};
  return &module;
}

// SystemC's library refers to this, but only its own main() calls it.
extern "C" int sc_main(int /*argc*/, char** /*argv*/) { return EXIT_FAILURE; }
