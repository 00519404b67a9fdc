#include "i2e/verilog/block_builder.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <set>
#include <sstream>

#include "block_kit.h"
#include "i2e/base/address_range.h"
#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/base/process.h"

namespace i2e {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

bool is_cxx(const std::string& source) {
  const fs::path extension = fs::path(source).extension();
  return extension == ".cpp" || extension == ".cc" || extension == ".cxx" || extension == ".o" ||
         extension == ".a";
}

bool is_tlm(const BlockRecipe& recipe) {
  const auto count = std::ranges::count_if(recipe.sources, is_cxx);
  if (count != 0 && count != std::ssize(recipe.sources)) {
    throw InputError("a block's sources are all Verilog, or all C++");
  }
  if (count != 0 && (!recipe.top.empty() || !recipe.parameters.empty() || recipe.counts_coverage)) {
    throw InputError("--top, --set and --coverage are for Verilog");
  }
  return count != 0;
}

std::string compiler() {
  const char* const chosen = std::getenv("CXX");
  return chosen != nullptr && *chosen != 0 ? chosen : "c++";
}

void append(Words& command, const std::string& prefix, const Words& words) {
  for (const std::string& word : words) command.push_back(prefix + word);
}

// Both tools spell these alike.
void append_inputs(Words& command, const BlockRecipe& recipe) {
  append(command, "-D", recipe.defines);
  append(command, "-I", recipe.include_folders);
  std::set<std::string> folders;
  for (const std::string& source : recipe.sources) {
    const fs::path path = fs::path(".") / source;
    if (folders.insert(path.parent_path()).second)
      command.push_back("-I" + path.parent_path().string());
    command.push_back(source.starts_with('-') ? path.string() : source);
  }
  append(command, "", recipe.flags);
}

Words first_command(const BlockRecipe& recipe, const std::string& folder) {
  Words command;
  if (is_tlm(recipe)) {
    command = {compiler(),
               "-std=c++17",
               "-O2",
               "-fPIC",
               "-shared",
               "-o",
               folder + "/block",
               "-I" + folder,
               fmt::format("-I{}", kit::kSystemcInclude),
               fmt::format("-DSC_CPLUSPLUS={}", kit::kSystemcStandard),
               "-DSC_INCLUDE_DYNAMIC_PROCESSES",
               folder + "/label.cpp"};
  } else {
    command = {"verilator",   "--cc",        "--Mdir",      folder,       "--prefix",
               "Vblock",      "--trace-fst", "--no-timing", "--x-assign", "0",
               "--x-initial", "0",           "-Wno-fatal",  "-Wno-lint",  "-Wno-style"};
    append(command, "",
           recipe.has_mutants ? Words{"-Wno-ENUMVALUE", "-Wno-UNOPTFLAT", "--no-trace-params",
                                      "--trace-depth", "1"}
                              : Words{"--assert", "--trace-structs"});
    // Wide enough for each message of i2e's, and too narrow for most arrays.
    if (recipe.counts_coverage) {
      append(command, "", {"--coverage-line", "--coverage-toggle", "--coverage-max-width", "288"});
      // Else Verilator 5.006 moves counters away from their statements.
      append(command, "", {"-fno-split", "-fno-reorder"});
    }
    if (!recipe.top.empty()) command.insert(command.end(), {"--top-module", recipe.top});
    append(command, "-G", recipe.parameters);
  }
  append_inputs(command, recipe);
  return command;
}

std::string run_tool(const Words& command) {
  if (command[0].find('/') == std::string::npos && !is_on_path(command[0])) {
    throw InputError(
        fmt::format("building a block needs {}, which is not on the PATH", command[0]));
  }
  const Finished done = run_process(command);
  if (done.code != 0)
    throw InputError(fmt::format("{} failed:\n{}{}", command[0], done.output, done.errors));
  fmt::print(stderr, "{}", done.errors);
  return done.output.substr(0, done.output.find('\n'));
}

std::string label(const BlockRecipe& recipe, const std::string& verilator_version) {
  return fmt::format(
      "extern \"C\" const char i2e_block_signature[] = \"{}\";\n"
      "extern \"C\" const char i2e_block_ranges[] = \"{}\";\n",
      block_signature(verilator_version),
      to_string(parse_ranges(fmt::format("{}", fmt::join(recipe.ranges, ",")))));
}

std::string pin_list(const std::string& header) {
  std::string text =
      "#define I2E_LIST_PINS\n#include \"verilated_block.h\"\nI2E_BLOCK_BEGIN(Vblock)\n";
  std::istringstream lines(header);
  for (std::string line; std::getline(lines, line);) {
    const bool is_port = line.starts_with("    VL_IN") || line.starts_with("    VL_OUT");
    if (is_port && line.find("INOUT") == std::string::npos && line.find("((") == std::string::npos)
      text += line + '\n';
  }
  return text +
         "I2E_BLOCK_END\nextern \"C\" i2e::MakeBlock* const i2e_verilated_block = "
         "i2e::make_Vblock;\n";
}

// Verilator's runtime is not compiled: the block uses the one that i2e has loaded.
void compile_verilog(const BlockRecipe& recipe, const std::string& folder) {
  std::string slow = label(recipe, verilator_version());
  std::string fast;
  if (recipe.has_mutants) {
    slow += "extern \"C\" { unsigned i2e_mutant; }\n";
    fast += "extern \"C\" unsigned i2e_mutant;\n";
  }
  if (recipe.counts_coverage) {
    slow +=
        "#include <verilated_cov.h>\n#include \"verilated_block.h\"\n#undef VL_COVER_INSERT\n"
        "#define VL_COVER_INSERT(context, ...) i2e::add_cover_point(__VA_ARGS__)\n";
  }
  run_tool(first_command(recipe, folder));
  for (const fs::path& file : std::set<fs::path>(fs::directory_iterator(folder), {})) {
    const std::string name = file.filename();
    const bool is_slow =
        name.find("__Slow") != std::string::npos || name.find("__Trace") != std::string::npos;
    if (file.extension() == ".cpp")
      (is_slow ? slow : fast) += fmt::format("#include \"{}\"\n", name);
  }
  write_file(folder + "/verilated_block.h", kit::kVerilatedBlockHeader);
  write_file(folder + "/slow.cpp", slow);
  write_file(folder + "/fast.cpp", fast + pin_list(read_file(folder + "/Vblock.h")));

  const std::string include =
      "-I" + run_tool({"verilator", "--getenv", "VERILATOR_ROOT"}) + "/include";
  const auto compile = [&](const Words& rest) {
    Words command = {compiler(), "-std=c++17",       "-w", "-fPIC", "-fno-semantic-interposition",
                     include,    include + "/vltstd"};
    append(command, "", rest);
    run_tool(command);
  };
  compile({"-O0", "-c", "-o", folder + "/slow.o", folder + "/slow.cpp"});
  compile({recipe.counts_coverage ? "-O1" : "-O2", "-shared", "-o", folder + "/block",
           folder + "/fast.cpp", folder + "/slow.o"});
}

}  // namespace

BuildFolder::BuildFolder() : path_(fs::temp_directory_path() / "i2e-block-XXXXXX") {
  if (mkdtemp(path_.data()) == nullptr) throw InputError(path_, 0, "cannot make this folder");
}

BuildFolder::~BuildFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

std::string verilator_version() {
  std::string version;
  std::istringstream(run_tool({"verilator", "--version"})) >> version >> version;
  return version;
}

std::string block_signature(const std::string& verilator_version) {
  return fmt::format("i2e {}{}", kit::kVersion,
                     verilator_version.empty() ? "" : " and Verilator " + verilator_version);
}

std::string first_command_of(const BlockRecipe& recipe) {
  Words words = first_command(recipe, "BUILD");
  std::ranges::transform(words, words.begin(), shell_word);
  return fmt::format("{}", fmt::join(words, " "));
}

void compile_block(const BlockRecipe& recipe, const std::string& path) {
  for (const std::string& source : recipe.sources) {
    std::error_code ignored;
    if (!fs::is_regular_file(source, ignored)) throw InputError(source, 0, "there is no such file");
  }
  const BuildFolder folder;
  if (is_tlm(recipe)) {
    make_folder(folder.path() + "/i2e");
    write_file(folder.path() + "/i2e/tlm_block.h", kit::kTlmBlockHeader);
    write_file(folder.path() + "/label.cpp", label(recipe, ""));
    run_tool(first_command(recipe, folder.path()));
  } else {
    compile_verilog(recipe, folder.path());
  }
  std::error_code error;
  fs::copy_file(folder.path() + "/block", path, fs::copy_options::overwrite_existing, error);
  if (error) throw InputError(recipe.out, 0, "cannot write it: " + error.message());
}

}  // namespace i2e
