#include "i2e/cli/common_options.h"

#include "i2e/machine/machine_name.h"
#include "i2e/machine/slots.h"

namespace i2e {
namespace {

template <class Values>
std::vector<std::string> names_of(const Values& values) {
  std::vector<std::string> names;
  names.reserve(values.size());
  for (const auto value : values) names.emplace_back(name_of(value));
  return names;
}

}  // namespace

std::vector<std::string> model_names() {
  std::vector<std::string> names = trace_model_names();
  std::erase(names, name_of(Model::wmo));
  return names;
}

std::vector<std::string> trace_model_names() { return names_of(kAllModels); }
std::vector<std::string> machine_names() { return names_of(kMachines); }

void declare_sizes(Options& options, Sizes& sizes) {
  options.number("--rob-size", sizes.rob, 1, kMaxSlots, "Entries of each reorder buffer");
  options.number("--store-buffer-size", sizes.store_buffer, 1, kMaxSlots,
                 "Entries of each store buffer");
  options.number("--request-buffer-size", sizes.request_buffer, 1, kMaxSlots,
                 "Entries of each request buffer of CCM");
  options.number("--segment-size", sizes.segment, 1, kMaxSlots, "Entries of each segment of HMB");
}

void declare_recipe(Options& options, Recipe& recipe, const std::string& sources) {
  options.words("SOURCE", recipe.sources, sources, false);
  options.repeated("-f", "LIST", recipe.lists, "A list of sources, with +incdir+ and +define+");
  options.repeated("-F", "LIST", recipe.near_lists, "One whose paths start from its own folder");
  options.text("--top", "MODULE", recipe.top, "The top module, if there are several");
  options.repeated("--set", "NAME=VALUE", recipe.parameters,
                   "Set a parameter of the top module, or of its interfaces");
  options.repeated("--define,-D", "NAME[=VALUE]", recipe.defines, "Define a macro");
  options.repeated("--include,-I", "DIR", recipe.include_folders,
                   "Look here for included files and modules, besides the sources' folders");
  options.repeated("--tie", "PIN=VALUE", recipe.ties, "Hold an input at this value");
  options.repeated("--map", "NAME=PIN", recipe.maps, "Take a pin for one that is called NAME");
  options.list("--bus-without", recipe.without,
               "What the buses are not to do, as `reordering,stalls`");
  options.repeated("--flag", "WORD", recipe.flags,
                   "Pass this to Verilator, or to the compiler of C++ sources");
}

void declare_block_recipe(Options& options, Recipe& recipe, const std::string& sources) {
  declare_recipe(options, recipe, sources);
  options.repeated("--range", "BASE:SIZE", recipe.ranges, "Bytes that a memory on a bus has");
}

}  // namespace i2e
