#include "system/target_builder.h"

#include <fmt/format.h>

#include <filesystem>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/base/text.h"
#include "i2e/riscv/source/source_reader.h"
#include "i2e/verilog/block_builder.h"
#include "i2e/verilog/model_builder.h"
#include "system/bring_up.h"
#include "system/straps.h"

namespace i2e::bench {
namespace {

constexpr const char* kBenchFile = "system.bench";

AddressRange range_of(const char* option, const std::string& text) {
  try {
    if (const AddressRanges ranges = parse_ranges(text); ranges.size() == 1) return ranges[0];
  } catch (const InputError&) {
    // The message below names the right option.
  }
  throw InputError(
      fmt::format("{} takes BASE:SIZE, both multiples of 8, and not '{}'", option, text));
}

// As a key of the target file, once it has been assembled.
std::string code_key(const char* key, const std::string& given, unsigned xlen) {
  if (given.empty()) return "";
  std::error_code ignored;
  const bool is_file = std::filesystem::is_regular_file(given, ignored);
  const std::string code = is_file ? read_file(given) : given + '\n';
  riscv::Assembler out(xlen, 0);
  riscv::SourceReader(out).read(code, is_file ? given : fmt::format("--{}", key));
  return fmt::format("{} = '''\n{}'''\n", key, code);
}

// What the options alone say.
std::string own_keys(const System& system, AddressRange ram) {
  const std::optional<target::Isa> isa = target::parse_isa(lower(system.isa));
  if (!isa)
    throw InputError(fmt::format(
        "--isa takes an instruction set, as rv32ima or rv64gc_sv39, and not '{}'", system.isa));
  if (system.harts == 0) throw InputError("--harts must say how many harts it has");
  std::string text = fmt::format("isa = \"{}\"\nharts = {}\nram_base = {:#x}\nram_size = {:#x}\n",
                                 system.isa, system.harts, ram.base, ram.size);
  if (!system.uncached.empty()) {
    const auto [base, size] = range_of("--uncached", system.uncached);
    text += fmt::format("uncached = [{:#x}, {:#x}]\n", base, size);
  }
  return text + code_key("start", system.start, isa->xlen) +
         code_key("stop", system.stop, isa->xlen);
}

std::string found_keys(const Survey& survey) {
  constexpr double kSecondsOfAnImage = 30, kLeastBatch = 2048, kUsualBatch = 200'000;
  std::string text =
      fmt::format("\nbench = \"{}\"\nfinish = {:#x}\ncycles_per_instruction = {}\n", kBenchFile,
                  survey.map.io + kFinish, survey.cycles_per_instruction);
  if (!survey.writes_through) text += fmt::format("window = {:#x}\n", survey.map.io + kWindow);
  if (const double batch =
          kSecondsOfAnImage * survey.cycles_per_second / survey.cycles_per_instruction;
      batch < kUsualBatch / 4)
    text += fmt::format("batch = {}\n",
                        std::bit_floor(static_cast<Word>(std::max(batch, kLeastBatch))));
  return text;
}

void print_survey(const Survey& survey) {
  const AddressMap& map = survey.map;
  fmt::print("  it starts at {:#x}{}\n", survey.first_read,
             survey.first_read == map.entry
                 ? ""
                 : fmt::format(", where a jump leads to {:#x}", map.entry));
  fmt::print(
      "  results: {}\n",
      survey.writes_through
          ? "stores reach the bench, which reads them in the RAM"
          : fmt::format("a cache keeps stores, so harts copy them to {:#x}", map.io + kWindow));
  fmt::print("  it ends by a store to {:#x} (--io), and runs about {:.0f} cycles a second\n",
             map.io + kFinish, survey.cycles_per_second);
  if (survey.breach)
    fmt::print(
        "  warning: {}\n    stress will report that, unless it is given --without bus-rules\n",
        survey.breach->text);
}

}  // namespace

void build_target(Recipe recipe, const System& system, bool dry_run) {
  namespace fs = std::filesystem;
  if (recipe.out.empty()) throw InputError("--out must name the folder to write");
  const AddressRange ram = range_of("--ram", system.ram);
  const std::string file = fs::path(recipe.out) / "target.toml",
                    path = fs::path(recipe.out) / kBenchFile;
  const target::Target given = target::parse_target(own_keys(system, ram), "the options");
  if (system.io && (*system.io % 4096 != 0 || *system.io - ram.base < ram.size))
    throw InputError("--io must be a multiple of 4096, outside the RAM");
  bus::freedoms_without(recipe.without);
  // Those of a large design often fire while its logic settles.
  recipe.has_assertions = false;
  if (dry_run) return fmt::print("{}\n", first_command_of(recipe));

  recipe = expand_lists(recipe);
  if (std::ranges::all_of(recipe.sources, is_cxx))
    throw InputError("a system needs Verilog sources");
  make_folder(recipe.out);
  Manifest manifest = build_model(recipe, draft_path(path), path);
  note_options(recipe, manifest);
  // It stays whatever follows, so that another --tie costs no second build.
  manifest.append_to(draft_path(path));
  fs::remove(file);
  fs::rename(draft_path(path), path);
  fmt::print("{}:\n  top module: {}\n", file, manifest.one("built"));

  Bench bench(path, manifest);
  bus::Wiring& wiring = bench.wiring();
  append(manifest.notes["ties"], "", guess_straps(wiring, ram.base));
  fmt::print("{}", wiring.describe());
  std::fflush(stdout);
  if (std::ranges::none_of(wiring.ports, &bus::Port::is_manager)) {
    throw InputError(
        fmt::format("it has no manager port of AXI4, AHB, Wishbone or LiteDRAM. --map NAME=PIN "
                    "gives a pin the name "
                    "that it should have\n  its outputs: {}",
                    bus::names_of(wiring.other_outputs, 60)));
  }
  const Survey survey = bring_up(bench, given, system.io);
  print_survey(survey);
  survey.map.note_in(manifest);
  manifest.append_to(path);
  const std::string text =
      own_keys(system, {survey.map.entry, ram.base + ram.size - survey.map.entry}) +
      found_keys(survey);
  for (const std::string& warning : target::parse_target(text, file).warnings)
    fmt::print(stderr, "{}\n", warning);
  write_file(file, text);
  fmt::print("next: i2e stress --target {}\n", shell_word(file));
}

}  // namespace i2e::bench
