// The module's side of platform_module.h.

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <sstream>

#include "block/forked_design.h"
#include "block/user_block.h"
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
    if (settings.values.contains("block") && !settings.text("block").empty()) {
      take_block(settings.text("block"), blocks);
    }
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
    const RtlOptions options = {rtl_, bug_, recording.wave_path};
    if (!block_) {
      return make_platform_design(choice_, cores, std::make_unique<RtlParts>(options),
                                  recording.trace_path);
    }
    const OutputAside aside;
    return run_forked(
        make_platform_design(choice_, cores, block_->make_parts(options), recording.trace_path));
  }

  void require_cores(unsigned cores) const override {
    if (block_) block_->require_cores(cores);
    if (!choice_.topology || choice_.topology->port.size() >= cores) return;
    throw InputError(fmt::format("--topology names {} cores, and --cores is {}",
                                 choice_.topology->port.size(), cores));
  }

  Features features() const override {
    return choice_.has_atomics ? kBasicFeatures : kBasicFeatures - Features::named("atomics");
  }

  bool has_sizes() const override { return true; }
  Model held_to() const override { return choice_.model.value_or(model_of(choice_.machine)); }

  std::string describe() const override {
    return fmt::format("{}{}{}{}, held to {}", name_of(choice_.machine),
                       rtl_.empty() ? "" : " with RTL for " + rtl_.to_string(),
                       bug_.empty() ? "" : " and the bug " + bug_, block_text_, name_of(held_to()));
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
    if (block_) text += " --block " + shell_word(block_->path());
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
             {"block", block_ ? block_->path() : ""},
             {"scheduler", choice_.scheduler},
             {"topology", choice_.topology ? choice_.topology->to_string() : ""},
             {"max_instructions", choice_.instruction_limit}}};
  }

 private:
  // It takes its place from `--rtl all`, but not from a block that is named.
  void take_block(const std::string& path, const std::vector<std::string>& named) {
    choice_.has_atomics = block_.emplace(path).has_atomics();
    for (const RtlBlock place :
         {RtlBlock::load_queue, RtlBlock::store_buffer, RtlBlock::ccm, RtlBlock::msi}) {
      if (!block_->stands_in_for(place)) continue;
      if (std::ranges::count(named, name_of(place)) != 0) {
        throw InputError(path, 0, fmt::format("it stands in the same place as {}", name_of(place)));
      }
      rtl_.remove(place);
    }
    if (choice_.machine == Machine::hmb && block_->stands_in_for(RtlBlock::store_buffer)) {
      throw InputError(path, 0, "it is a store buffer, and the machine hmb has none");
    }
    // Stored results are resumed only under the same description, and so by the same build.
    block_text_ = fmt::format(" {} {} (build {}: {})", rtl_.empty() ? "with" : "and",
                              std::filesystem::path(path).filename().string(), block_->digest(),
                              block_->description());
  }

  PlatformChoice choice_;
  RtlSelection rtl_;
  std::string bug_;
  std::optional<UserBlock> block_;
  std::string block_text_;
};

std::unique_ptr<Setup> read_platform_setup(const Settings& settings) {
  return std::make_unique<PlatformSetup>(settings);
}

// A file that i2e could not use never takes the place of one that it could.
std::string build_block(const BlockRecipe& recipe, bool dry_run) {
  if (recipe.out.empty()) throw InputError("--out must name the file to write");
  if (dry_run) return first_command_of(recipe);
  const std::string draft = draft_path(recipe.out);
  compile_block(recipe, draft);
  try {
    const UserBlock block(draft);
    {
      const OutputAside aside;
      make_platform_design({}, 1, block.make_parts({}));
    }
    std::filesystem::rename(draft, recipe.out);
    return fmt::format("{}: {}", recipe.out, block.description());
  } catch (const std::exception& error) {
    std::filesystem::remove(draft);
    std::string cause = error.what();
    if (const std::size_t end =
            cause.rfind(std::filesystem::path(draft).filename().string() + ": ");
        end != std::string::npos) {
      cause.erase(0, cause.find(": ", end) + 2);
    }
    throw InputError(recipe.out, 0, cause);
  }
}

}  // namespace
}  // namespace i2e

const i2e::PlatformModule* i2e_platform_module() {
  setenv("SC_COPYRIGHT_MESSAGE", "DISABLE", 1);
  static const i2e::PlatformModule module = {i2e::read_platform_setup, i2e::all_bugs(),
                                             i2e::build_block};
  return &module;
}

// SystemC's library refers to this, but only its own main() calls it.
extern "C" int sc_main(int /*argc*/, char** /*argv*/) { return EXIT_FAILURE; }
