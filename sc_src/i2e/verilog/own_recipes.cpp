#include "i2e/verilog/own_recipes.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <map>

#include "i2e/base/files.h"
#include "i2e/verilog/tools.h"
#include "kit.h"

namespace i2e {
namespace {

struct OwnSource {
  const char* name;
  const char* text;
};

constexpr OwnSource kOwnSources[] = {
#include "own_sources.inc"
};

}  // namespace

std::vector<std::string> own_block_names() {
  return {"load-queue", "store-buffer", "hmb-segment", "ccm", "msi"};
}

std::vector<std::string> write_own_sources(const std::string& folder) {
  std::vector<std::string> files;
  for (const auto& [name, text] : kOwnSources)
    write_file(files.emplace_back(folder + '/' + name), text);
  return files;
}

Recipe own_recipe(const std::string& name, const std::string& folder) {
  Recipe recipe = {.sources = {folder + "/i2e_pkg.sv"}, .top = "i2e_" + name};
  std::ranges::replace(recipe.top, '-', '_');
  const auto set = [&recipe](const char* parameter, unsigned value) {
    recipe.parameters.push_back(fmt::format("{}={}", parameter, value));
  };
  const std::map<std::string, unsigned> depths = {{"load-queue", I2E_RTL_LOAD_QUEUE_DEPTH},
                                                  {"store-buffer", I2E_RTL_STORE_BUFFER_DEPTH},
                                                  {"hmb-segment", I2E_RTL_SEGMENT_DEPTH},
                                                  {"ccm", I2E_RTL_REQUEST_BUFFER_DEPTH},
                                                  {"msi", I2E_RTL_REQUEST_BUFFER_DEPTH}};
  set("Depth", depths.at(name));
  if (name == "ccm" || name == "msi") set("Cells", I2E_RTL_MEMORY_CELLS);
  if (name == "msi") {
    set("CacheSets", I2E_RTL_CACHE_SETS);
    set("DirectorySets", I2E_RTL_DIRECTORY_SETS);
    recipe.sources.push_back(folder + "/i2e_msi_pkg.sv");
  }
  recipe.sources.push_back(folder + '/' + recipe.top + ".sv");
  return recipe;
}

std::string cached_block(const Recipe& recipe, const std::vector<std::string>& files) {
  std::string all =
      fmt::format("{} {} {} {} {} {} {} {} {} {}", kit::kModelGlue, kit::kModelPrelude, recipe.top,
                  fmt::join(recipe.parameters, " "), fmt::join(recipe.defines, " "),
                  fmt::join(recipe.include_folders, " "), fmt::join(recipe.ranges, " "),
                  fmt::join(recipe.flags, " "), recipe.counts_coverage, recipe.has_mutants);
  all += verilator_version();
  for (const std::string& file : files) all += read_file(file);
  make_folder(cache_folder());
  std::string path = cache_folder() + fmt::format("/{}-{:016x}.block", file_name_for(recipe.top),
                                                  std::hash<std::string>()(all));
  if (std::filesystem::exists(path)) return path;
  fmt::print(stderr, "building {}\n", path);
  compile_block(recipe, draft_path(path));
  std::filesystem::rename(draft_path(path), path);
  return path;
}

}  // namespace i2e
