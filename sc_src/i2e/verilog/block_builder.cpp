#include "i2e/verilog/block_builder.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>

#include "i2e/base/address_range.h"
#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/verilog/model_builder.h"
#include "kit.h"

namespace i2e {
namespace {

bool is_tlm(const Recipe& recipe) {
  if (!std::ranges::all_of(recipe.sources, is_cxx)) return false;
  if (!recipe.top.empty() || !recipe.parameters.empty() || recipe.counts_coverage ||
      !recipe.ties.empty() || !recipe.maps.empty())
    throw InputError("--top, --set, --tie, --map and --coverage are for Verilog");
  return true;
}

Words tlm_command(const Recipe& recipe, const std::string& folder) {
  Words command = {compiler(),
                   "-std=c++17",
                   "-O2",
                   "-fPIC",
                   "-shared",
                   "-o",
                   folder + "/block",
                   "-I" + folder,
                   fmt::format("-I{}", kit::kSystemcInclude),
                   fmt::format("-DSC_CPLUSPLUS={}", kit::kSystemcStandard),
                   "-DSC_INCLUDE_DYNAMIC_PROCESSES"};
  append_search(command, recipe);
  for (const std::string& source : recipe.sources) command.push_back(as_operand(source));
  append(command, "", recipe.flags);
  return command;
}

void compile_tlm(const Recipe& recipe, const std::string& path) {
  const BuildFolder folder;
  make_folder(folder.path() + "/i2e");
  write_file(folder.path() + "/i2e/tlm_block.h", kit::kTlmBlockHeader);
  run_tool(tlm_command(recipe, folder.path()));
  std::error_code error;
  std::filesystem::copy_file(folder.path() + "/block", path,
                             std::filesystem::copy_options::overwrite_existing, error);
  if (error) throw InputError(recipe.out, 0, "cannot write it: " + error.message());
}

}  // namespace

void note_options(const Recipe& recipe, Manifest& manifest) {
  manifest.notes["ranges"] = {
      to_string(parse_ranges(fmt::format("{}", fmt::join(recipe.ranges, ","))))};
  manifest.notes["ties"] = recipe.ties;
  manifest.notes["maps"] = recipe.maps;
  manifest.notes["without"] = recipe.without;
  if (recipe.starts_at_zero || recipe.has_mutants) manifest.notes["starts_at_zero"] = {"yes"};
  if (std::ranges::any_of(recipe.sources, is_cxx)) manifest.notes["has_cxx"] = {"yes"};
}

std::string first_command_of(const Recipe& recipe) {
  const Recipe whole = expand_lists(recipe);
  Words words = is_tlm(whole) ? tlm_command(whole, "BUILD") : verilator_command(whole, "BUILD");
  std::ranges::transform(words, words.begin(), shell_word);
  return fmt::format("{}", fmt::join(words, " "));
}

void compile_block(const Recipe& recipe, const std::string& path) {
  const Recipe whole = expand_lists(recipe);
  Manifest manifest;
  // A bad option should not cost a build first.
  note_options(whole, manifest);
  if (is_tlm(whole)) {
    compile_tlm(whole, path);
  } else {
    manifest = build_model(whole, path, recipe.out);
  }
  note_options(whole, manifest);
  manifest.append_to(path);
}

}  // namespace i2e
