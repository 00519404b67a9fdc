// The module's side of platform_module.h.

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <future>
#include <sstream>

#include "block/user_block.h"
#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/base/process.h"
#include "i2e/platform/design/block_trials.h"
#include "i2e/platform/design/buffers.h"
#include "i2e/platform/design/forked_design.h"
#include "i2e/platform/design/platform_design.h"
#include "i2e/platform/design/platform_module.h"
#include "i2e/verilog/own_recipes.h"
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
    std::istringstream paths(settings.values.contains("block") ? settings.text("block") : "");
    for (std::string path; std::getline(paths, path);) take_block(path, blocks);
    choice_.counts_msi = rtl_.has(RtlBlock::msi);
    if (settings.values.contains("mutant")) {
      for (const UserBlock& block : blocks_) block.choose_mutant(settings.number("mutant"));
    }
    choice_.has_warm_resets = settings.values.contains("warm_reset");
    if (choice_.has_warm_resets && std::ranges::all_of(blocks_, [](const UserBlock& one) {
          return one.manifest.members.empty();
        }))
      throw InputError("--warm-reset needs a --block of Verilog that this release has built");
    if (settings.values.contains("rtl_coverage")) instrument_own_blocks();
    if (bug != nullptr && !std::ranges::contains(bug->machines, choice_.machine)) {
      throw InputError(fmt::format("--bug: {} could never show on {}", bug_, machine));
    }
    if (const std::string& tree = settings.text("topology"); !tree.empty()) {
      if (choice_.machine != Machine::hmb) throw InputError("--topology needs --machine hmb");
      choice_.topology = Topology::parse(tree);
    }
  }

  std::unique_ptr<Design> build(unsigned cores, const Recording& recording) const override {
    const RtlOptions options = {rtl_, bug_, recording.wave_path};
    if (blocks_.empty()) {
      return make_platform_design(choice_, cores, std::make_unique<RtlParts>(options),
                                  recording.trace_path);
    }
    const OutputAside aside;
    std::unique_ptr<Design> design = make_platform_design(
        choice_, cores, UserBlock::make_parts(options, blocks_), recording.trace_path);
    return std::ranges::any_of(blocks_, &UserBlock::needs_own_process)
               ? run_forked(std::move(design))
               : std::move(design);
  }

  void require_cores(unsigned cores) const override {
    for (const UserBlock& block : blocks_) block.require_cores(cores);
    if (!choice_.topology || choice_.topology->port.size() >= cores) return;
    throw InputError(fmt::format("--topology names {} cores, and --cores is {}",
                                 choice_.topology->port.size(), cores));
  }

  Features features() const override {
    Features offered = kPlatformFeatures;
    if (!choice_.has_atomics) offered = offered - Features::named("atomics");
    for (const UserBlock& block : blocks_) {
      if (!block.is_on_a_bus() || block.facts.may[bus::kExclusives] ||
          !block.facts.may[bus::kAtomics])
        continue;
      // The bus's own AMOs, which are no wider than its data.
      offered = offered | (kAmos - Features{Feature::amocas});
      for (unsigned size = 2 * block.word_bytes(); size <= sizeof(Word); size *= 2)
        offered = offered - Features{Feature::byte + std::countr_zero(size)};
    }
    // Only its values then tell which store a load read.
    if (std::ranges::any_of(blocks_, &UserBlock::hides_stores))
      offered = offered - Features{Feature::repeats, Feature::locks};
    return offered;
  }

  std::string left_off() const override {
    const auto keeps_state = [](const UserBlock& one) {
      return !one.manifest.one("keeps_state").empty();
    };
    if (choice_.has_warm_resets || std::ranges::none_of(users_blocks(), keeps_state)) return "";
    return "left off: warm resets, which some of the block's state survives (--warm-reset)\n";
  }

  Abilities abilities() const override {
    return {.records = true, .shows_time = true, .lists_accesses = true};
  }
  std::span<const Buffer> buffers() const override { return kPlatformBuffers; }

  Traits traits() const override {
    // A spin may retire many times the instructions that a program has.
    constexpr std::uint64_t kLongestRun = 80'000, kSpinning = 8;
    Traits traits = {.longest_run = std::min(kLongestRun, choice_.instruction_limit / kSpinning)};
    unsigned most = 8;
    // Every port of a block that has more.
    for (const UserBlock& block : blocks_) most = std::max(most, block.ports());
    if (choice_.topology) most = std::min<unsigned>(most, choice_.topology->port.size());
    for (const UserBlock& block : blocks_) {
      most = std::min(most, block.usual_most_cores());
      traits.reach = std::min(traits.reach, block.reach());
    }
    // Few cores race the most, and many fill the queues: one program in 12 has any number.
    constexpr std::array kFew = {2U, 2U, 3U, 4U, 4U};
    for (unsigned index = 0; index < 12 * most; ++index)
      traits.core_counts.push_back(index < most ? index + 1
                                                : std::min(most, kFew[index % kFew.size()]));
    return traits;
  }

  Model held_to() const override { return choice_.model.value_or(model_of(choice_.machine)); }

  std::string describe() const override {
    return fmt::format("{}{}{}{}, held to {}", name_of(choice_.machine),
                       rtl_.empty() ? "" : " with RTL for " + rtl_.to_string(),
                       bug_.empty() ? "" : " and the bug " + bug_, block_text_, name_of(held_to()));
  }

  std::string flags(const Entries& entries) const override {
    const PlatformChoice standard;
    std::string text = fmt::format("--machine {}", name_of(choice_.machine));
    const auto add = [&text](const char* flag, const auto& value, const auto& usual) {
      if (value != usual) text += fmt::format(" {} {}", flag, value);
    };
    add("--model", name_of(held_to()), name_of(model_of(choice_.machine)));
    add("--rtl", rtl_.to_string(), std::string());
    if (choice_.topology) text += " --topology " + shell_word(choice_.topology->to_string());
    for (const UserBlock& block : users_blocks()) text += " --block " + shell_word(block.path());
    if (blocks_.size() > users_blocks().size()) text += " --rtl-coverage";
    if (choice_.has_warm_resets) text += " --warm-reset";
    add("--bug", bug_, std::string());
    add("--scheduler", choice_.scheduler, standard.scheduler);
    for (std::size_t index = 0; index < kPlatformBuffers.size(); ++index) {
      std::string flag = "--" + kPlatformBuffers[index].key;
      std::ranges::replace(flag, '_', '-');
      add(flag.c_str(), entries[index], 0U);
    }
    add("--max-instructions", choice_.instruction_limit, standard.instruction_limit);
    return text;
  }

  Settings settings() const override {
    std::string paths;
    for (const UserBlock& block : users_blocks())
      paths += (paths.empty() ? "" : "\n") + block.path();
    Settings all = {{{"machine", std::string(name_of(choice_.machine))},
                     {"model", std::string(name_of(held_to()))},
                     {"rtl", rtl_.to_string()},
                     {"bug", bug_},
                     {"block", paths},
                     {"scheduler", choice_.scheduler},
                     {"topology", choice_.topology ? choice_.topology->to_string() : ""},
                     {"max_instructions", choice_.instruction_limit}}};
    if (choice_.has_warm_resets) all.values["warm_reset"] = std::uint64_t{1};
    return all;
  }

 private:
  std::span<const UserBlock> users_blocks() const { return std::span(blocks_).first(users_); }

  // It takes its place from `--rtl all`, but not from a block that is named.
  void take_block(const std::string& path, const std::vector<std::string>& named) {
    const UserBlock block(path);
    choice_.has_atomics &= !block.is_on_a_bus() || block.facts.may[bus::kExclusives];
    for (const RtlBlock place : kRtlBlocks) {
      if (!block.stands_in_for(place)) continue;
      const bool is_taken = std::ranges::any_of(
          blocks_, [place](const UserBlock& other) { return other.stands_in_for(place); });
      if (is_taken || std::ranges::contains(named, name_of(place))) {
        throw InputError(path, 0,
                         fmt::format("it stands in the same place as {}",
                                     is_taken ? "another block" : name_of(place)));
      }
      rtl_.remove(place);
    }
    if (!block.fits(choice_.machine)) {
      throw InputError(path, 0,
                       fmt::format("it is {}, and the machine {} has none", block.description(),
                                   name_of(choice_.machine)));
    }
    // Stored results are resumed only under the same description, and so by the same build.
    block_text_ += fmt::format(
        " {} {} (build {}: {})", rtl_.empty() && blocks_.empty() ? "with" : "and",
        std::filesystem::path(path).filename().string(), block.digest(), block.description());
    blocks_.push_back(block);
    ++users_;
  }

  // Counting makes a model many times slower, so the built-in ones do not.
  void instrument_own_blocks() {
    if (!bug_.empty())
      throw InputError("--rtl-coverage counts the RTL without its bugs, and cannot go with --bug");
    if (rtl_.empty())
      throw InputError(
          "--rtl-coverage needs --rtl; a block of your own gets its coverage from `i2e block "
          "--coverage`");
    const BuildFolder folder;
    const std::vector<std::string> files = write_own_sources(folder.path());
    std::vector<std::future<std::string>> paths;
    for (const RtlBlock place : kRtlBlocks) {
      if (!rtl_.has(place)) continue;
      Recipe recipe = own_recipe(std::string(name_of(place)), folder.path());
      recipe.counts_coverage = true;
      paths.push_back(std::async(std::launch::async, cached_block, recipe, files));
    }
    for (std::future<std::string>& path : paths) blocks_.emplace_back(path.get());
  }

  PlatformChoice choice_;
  RtlSelection rtl_;
  std::string bug_;
  std::vector<UserBlock> blocks_;  // the user's, and then i2e's own with coverage
  std::size_t users_ = 0;
  std::string block_text_;
};

std::unique_ptr<Setup> read_platform_setup(const Settings& settings) {
  return std::make_unique<PlatformSetup>(settings);
}

std::vector<Machine> machines_for(const std::string& path) {
  const UserBlock block(path);
  std::vector<Machine> machines;
  if (block.fits(Machine::ccm_vp)) machines.push_back(Machine::ccm_vp);
  // A memory works alike on the two.
  if (block.fits(Machine::hmb) && !block.stands_in_for(RtlBlock::ccm))
    machines.push_back(Machine::hmb);
  return machines;
}

Mutants build_runnable_mutants(const Recipe& recipe, std::uint64_t seed, std::size_t count) {
  return build_mutants(recipe, seed, count, machines_for);
}

}  // namespace
}  // namespace i2e

const i2e::PlatformModule* i2e_platform_module() {
  setenv("SC_COPYRIGHT_MESSAGE", "DISABLE", 1);
  static const i2e::PlatformModule module = {i2e::read_platform_setup, i2e::all_bugs(),
                                             i2e::build_block, i2e::build_runnable_mutants};
  return &module;
}

// SystemC's library refers to this, but only its own main() calls it.
extern "C" int sc_main(int /*argc*/, char** /*argv*/) { return EXIT_FAILURE; }
