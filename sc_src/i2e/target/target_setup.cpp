#include "i2e/target/target_setup.h"

#include <fmt/format.h>

#include <filesystem>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/target/run/first_run.h"
#include "i2e/target/target_design.h"

namespace i2e::target {
namespace {

std::string text_or_empty(const Settings& settings, const std::string& key) {
  return settings.values.contains(key) ? settings.text(key) : "";
}

// Of a file, or of all in a folder.
std::string sizes_and_times(const std::filesystem::path& path) {
  std::error_code error;
  std::uint64_t sum = 0;
  const auto add = [&](const std::filesystem::path& file) {
    if (!is_regular_file(file, error)) return;
    sum += file_size(file, error) + last_write_time(file, error).time_since_epoch().count();
  };
  add(path);
  for (const auto& entry : std::filesystem::directory_iterator(path, error)) add(entry.path());
  return std::to_string(sum);
}

class TargetSetup final : public Setup {
 public:
  explicit TargetSetup(const Settings& settings)
      : target_(read_target(settings.text("target"))),
        offline_{text_or_empty(settings, "images"), text_or_empty(settings, "outputs")} {
    for (const std::string& warning : target_.warnings) fmt::print(stderr, "{}\n", warning);
    if (settings.values.contains("without")) left_out_ = Features::named(settings.text("without"));
    if (settings.values.contains("batch") && settings.number("batch") != 0) {
      target_.batch = settings.number("batch");
      target_.is_batch_given = target_.is_batch_chosen = true;
    }
    const std::string& model = settings.text("model");
    if (!model.empty() && (!find_model(model) || find_model(model) == Model::wmo)) {
      throw InputError(fmt::format("a target cannot be held to '{}'", model));
    }
    model_ = find_model(model).value_or(Model::rvwmo);
    if (!offline_.images.empty() && !offline_.outputs.empty()) {
      throw InputError("--images and --outputs are two steps; give one");
    }
    if (!offline_.outputs.empty() && !std::filesystem::exists(offline_.outputs)) {
      throw InputError(offline_.outputs, 0, "there is no such file or folder");
    }
    if (!target_.can_be_started() && offline_.images.empty() && offline_.outputs.empty()) {
      throw InputError(target_.name, 0,
                       "the key 'command' is missing, so only --images and --outputs can use it");
    }
  }

  std::unique_ptr<Design> build(unsigned /*cores*/, const Recording& recording) const override {
    return make_target_design(target_, offline_, model_, features() - left_out_,
                              recording.wave_path);
  }

  void require_cores(unsigned cores) const override {
    if (cores <= target_.harts) return;
    throw InputError(
        fmt::format("{} has {} harts, and --cores is {}", target_.name, target_.harts, cores));
  }

  Features features() const override {
    using enum Feature;
    const Isa& isa = target_.isa;
    Features offered = Features::range(byte, fence_tso) | kDependencies |
                       Features::range(repeats, bursts) | Features{polling, wrong_paths} |
                       target_.real_core_features();
    const auto add = [&offered](bool is_there, Features more) {
      offered = is_there ? offered | more : offered;
    };
    add(isa.amos, Features::range(amoswap, amomaxu));
    add(isa.lr_sc, {lr_sc, aba, retries});
    add(isa.amos || isa.lr_sc, {locks});
    // A loop is counted, and a host may leave a thread waiting for any time.
    add(!target_.is_emulator && !target_.is_linux, {lone_stores});
    add(isa.amos || isa.lr_sc, {acquire, release});
    add(!target_.bench.empty(), {bus_rules});
    add(isa.compare_and_swap, {amocas});
    add(isa.narrow_amos, {narrow_amo});
    add(isa.ordered_accesses, {load_acquire, store_release});
    if (isa.xlen == 32) offered = offered - Features{doubleword, double_float};
    // The paper's models know no access whose parts are in no order.
    if (is_i2e(model_)) offered = offered - Features{misaligned, block_zero, vector};
    return offered - target_.without;
  }

  // With no feature to try, it is only for the time-out.
  void try_out(Features used) override {
    if (abilities().runs_on_demand &&
        (!used.empty() || (!target_.timeout && target_.bench.empty() && !target_.is_emulator)))
      run_first(target_, used);
  }
  void leave_out(Features features) override { left_out_ = features; }
  std::string left_off() const override { return target_.left_off(); }

  // In an image, a trial's timing depends on those before it.
  Abilities abilities() const override {
    const bool is_started_here = offline_.images.empty() && offline_.outputs.empty();
    return {.gives_results = offline_.images.empty(),
            .runs_on_demand = is_started_here,
            .repeats_trials = false,
            .may_repeat_plans = is_started_here && !target_.is_emulator && !target_.is_linux,
            .counts_time = false,
            .draws_waves = is_started_here && !target_.bench.empty(),
            .lists_accesses = true};
  }

  Traits traits() const override {
    constexpr Addr kRamForEachRound = 8192;
    const bool is_sized_to_fit =
        target_.names("{threads}") || (target_.is_linux && target_.harts == kMaxCores);
    // Half of the programs have all harts.
    std::vector<unsigned> core_counts;
    for (unsigned some = 2; some <= target_.harts && target_.harts > 2 && !is_sized_to_fit; ++some)
      core_counts.insert(core_counts.end(), {some, target_.harts});
    return {.cores = is_sized_to_fit ? std::min(2U, target_.harts) : target_.harts,
            .instructions = target_.is_emulator ? 50'000U : 10'000U,
            .core_counts = core_counts,
            .cores_cost_time = false,
            .program_length = 125,
            .rounds = static_cast<unsigned>(std::min<Addr>(target_.is_emulator ? 128 : 32,
                                                           target_.ram_size / kRamForEachRound)),
            .batch = target_.batch,
            .reach = reach_of(target_),
            .cache_block = target_.cache_block,
            .uncached_bytes = target_.uncached_size,
            .lacks_registers = true,
            .takes_a_thread_a_core = target_.is_emulator};
  }

  // A bench that is built again, or a new log, makes stored results stale.
  std::string fingerprint() const override {
    std::string print = target_.text + sizes_and_times(offline_.outputs);
    for (const std::string& word :
         target_.bench.empty() ? std::span(target_.command) : std::span(&target_.bench, 1)) {
      const std::filesystem::path file = std::filesystem::path(target_.folder) / word;
      if (std::error_code error; is_regular_file(file, error)) print += sizes_and_times(file);
    }
    return print;
  }

  Model held_to() const override { return model_; }

  std::string describe() const override {
    const std::string left_out =
        fmt::format(" (stress leaves out {})", target_.without.to_string());
    return fmt::format("{}{}, held to {}", target_.name, target_.without.empty() ? "" : left_out,
                       name_of(model_));
  }

  std::string flags(const Entries& /*entries*/) const override {
    std::string text = "--target " + shell_word(target_.name);
    if (target_.is_batch_chosen) text += fmt::format(" --batch {}", target_.batch);
    if (model_ != Model::rvwmo) text += fmt::format(" --model {}", name_of(model_));
    return offline_.outputs.empty() ? text : text + " --outputs " + shell_word(offline_.outputs);
  }

  Settings settings() const override {
    Settings all = {{{"target", target_.name}, {"model", std::string(name_of(model_))}}};
    if (target_.is_batch_chosen) all.values["batch"] = target_.batch;
    if (left_out_.has(Feature::bus_rules))
      all.values["without"] = Features{Feature::bus_rules}.to_string();
    return all;
  }

 private:
  Target target_;
  Offline offline_;
  Features left_out_;
  Model model_ = Model::rvwmo;
};

}  // namespace

std::unique_ptr<Setup> read_target_setup(const Settings& settings) {
  return std::make_unique<TargetSetup>(settings);
}

}  // namespace i2e::target
