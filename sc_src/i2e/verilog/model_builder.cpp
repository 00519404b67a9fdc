#include "i2e/verilog/model_builder.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <filesystem>
#include <regex>
#include <set>
#include <sstream>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/base/process.h"
#include "i2e/verilog/members.h"
#include "i2e/verilog/top_module.h"
#include "kit.h"

namespace i2e {
namespace {

namespace fs = std::filesystem;

// Of preprocessed text. Beyond it, tracing every signal would double a build of many minutes.
constexpr std::size_t kLargeDesign = 4 << 20;
// Of generated code for one run of the compiler, which first spends seconds on headers.
constexpr std::uintmax_t kChunkBytes = 6 << 20;

void append_verilog(Words& command, const Recipe& recipe) {
  append_search(command, recipe);
  for (const std::string& source : recipe.sources) {
    if (!is_cxx(source)) command.push_back(as_operand(source));
  }
  append(command, "", recipe.flags);
}

// As the sources spell a name that Verilator has made fit for C++.
std::string source_name(std::string name) {
  static const std::regex escape("__0([0-9A-Fa-f]{2})");
  if (name.starts_with("__SYM__")) name.erase(0, 7);
  std::string plain;
  for (std::smatch found; std::regex_search(name, found, escape); name = found.suffix())
    plain += found.prefix().str() + static_cast<char>(std::stoi(found.str(1), nullptr, 16));
  return plain + name;
}

std::string pin_list(const std::string& header, const verilog::TopModule& top) {
  static const std::regex plain(R"( +VL_(IN|OUT)(?:\d*|W)\(\(?&(\w+)[^,]*,(\d+),(\d+).*)");
  static const std::regex array(R"( +(VlUnpacked)<.*/\*(\d+):(\d+)\*/.*&(\w+);)");
  std::string text;
  std::istringstream lines(header);
  std::smatch found;
  for (std::string line; std::getline(lines, line);) {
    const bool is_plain = std::regex_match(line, found, plain);
    if (!is_plain && !std::regex_match(line, found, array)) continue;
    const std::string member = found[is_plain ? 2 : 4], name = source_name(member);
    const int high = std::stoi(found[is_plain ? 3 : 2]), low = std::stoi(found[is_plain ? 4 : 3]);
    text += fmt::format("add(top.{}, R\"pin({})pin\", {}, {}, {});\n", member, name, high - low + 1,
                        low, is_plain ? found[1] == "IN" : top.is_input(name));
  }
  return text;
}

class ModelBuilder {
 public:
  explicit ModelBuilder(Recipe recipe) : recipe_(std::move(recipe)), version_(verilator_version()) {
    if (version_ < "5.006")
      throw InputError(
          fmt::format("this needs Verilator 5.006 or later, and the PATH has {}", version_));
  }

  Manifest build(const std::string& path, const std::string& earlier) {
    Words preprocess = {"verilator", "-E", "-P", "-Wno-fatal"};
    append_verilog(preprocess, recipe_);
    const std::string text = run_tool(preprocess);
    const verilog::TopModule top(text, recipe_.top);
    is_large_ = text.size() > kLargeDesign;
    verilate(top);

    const std::string digest = digest_of_code();
    std::error_code error;
    if (std::optional<Manifest> old =
            fs::exists(earlier, error) ? Manifest::of(earlier) : std::nullopt;
        old && old->one("code") == digest &&
        fs::copy_file(earlier, path, fs::copy_options::overwrite_existing, error))
      return described({old->members}, top, digest);

    if (is_large_) fmt::print(stderr, "compiling a large design, which takes minutes\n");
    write_file(folder_ + "/pins.inc", pin_list(read_file(folder_ + "/Vblock.h"), top));
    compile();
    fs::copy_file(folder_ + "/model", path, fs::copy_options::overwrite_existing, error);
    if (error) throw InputError(recipe_.out, 0, "cannot write it: " + error.message());
    VerilogModel model(folder_ + "/model", "TOP");
    return described({find_members(model, folder_)}, top, digest);
  }

 private:
  Manifest described(Manifest manifest, const verilog::TopModule& top,
                     const std::string& digest) const {
    manifest.notes = {{"code", {digest}}, {"stuck_bits", stuck_bits_}};
    manifest.notes["built"] = {
        fmt::format("{}{}, by Verilator {}{}", top.name(),
                    top.is_guessed() ? " (assumed; --top names another)" : "", version_,
                    is_large_ ? "; it is large, so waveforms show only its top level" : "")};
    return manifest;
  }

  void verilate(const verilog::TopModule& top) {
    const std::string wrapper = top.wrapper(recipe_.parameters);
    recipe_.top = wrapper.empty() ? top.name() : "i2e_top";
    if (!wrapper.empty())
      write_file(recipe_.sources.emplace_back(folder_ + "/i2e_top.sv"), wrapper);
    Words command = verilator_command(recipe_, folder_);
    // The early versions of this optimisation change what some designs do.
    if (version_ < "5.024") command.insert(command.begin() + 1, "-fno-dfg");
    if (is_large_)
      command.insert(command.begin() + 1, {"--trace-depth", "1", "--output-split-cfuncs", "1000"});
    try {
      run_tool(command);
    } catch (const InputError& error) {
      if (wrapper.empty() || version_ >= "5.024") throw;
      throw InputError(
          fmt::format("{}\nVerilator {} knows little of interfaces; put a newer one on the PATH",
                      error.what(), version_));
    }
    // DPI code includes its header by the name that Verilator would give it.
    write_file(fmt::format("{}/V{}__Dpi.h", folder_, top.name()), "#include \"Vblock__Dpi.h\"\n");
    for (const fs::path& file : fs::directory_iterator(folder_)) {
      if (file.extension() == ".cpp") generated_.insert(file);
    }
  }

  // DPI code may include anything, so a build with some is never taken for another.
  std::string digest_of_code() {
    static const std::regex stuck(R"(/\*i2e (\d+) \s*\(?(\w+))");
    std::size_t digest =
        std::hash<std::string>()(version_ + compiler() + kit::kModelGlue + kit::kModelPrelude +
                                 (std::ranges::any_of(recipe_.sources, is_cxx) ? folder_ : ""));
    for (const fs::path& file : generated_) {
      const std::string code = read_file(file);
      digest = 31 * digest + std::hash<std::string>()(code);
      std::smatch found;
      for (std::size_t at = 0; (at = code.find("/*i2e ", at + 1)) != std::string::npos;) {
        const std::string mark = code.substr(at, 200);
        if (std::regex_search(mark, found, stuck))
          stuck_bits_.push_back(
              fmt::format("{} {}", found.str(1), std::strtoul(found.str(2).c_str(), nullptr, 0)));
      }
    }
    return fmt::format("{:016x}", digest);
  }

  // On generated code of that size clang takes a fraction of GCC's time.
  std::string model_compiler() const {
    return is_large_ && compiler() == "c++" && is_on_path("clang++") ? "clang++" : compiler();
  }

  Words compile_command(const std::string& level, const std::string& source,
                        const std::string& object) const {
    return {model_compiler(),
            "-std=c++17",
            level,
            "-fno-tree-vectorize",  // a core's model runs 1% faster without
            "-w",
            "-fPIC",
            "-fvisibility=hidden",
            "-I" + include_,
            "-I" + include_ + "/vltstd",
            "-I" + folder_,
            "-DVM_TRACE=1",
            fmt::format("-DVM_COVERAGE={:d}",
                        recipe_.counts_coverage && !source.ends_with("runtime.cpp")),
            "-include",
            folder_ + "/model_prelude.h",
            "-c",
            source,
            "-o",
            object};
  }

  void add_unit(const std::string& level, const std::string& text) {
    const std::string source = fmt::format("{}/unit{}.cpp", folder_, commands_.size());
    write_file(source, text);
    commands_.push_back(compile_command(level, source, objects_.emplace_back(source + ".o")));
  }

  void add_generated(bool are_slow, const std::string& level, std::string text) {
    std::uintmax_t bytes = 0;
    for (const fs::path& file : generated_) {
      const std::string name = file.filename();
      if ((name.contains("__Slow") || name.contains("__Trace")) != are_slow) continue;
      if (bytes > kChunkBytes) add_unit(level, std::exchange(text, "")), bytes = 0;
      text += fmt::format("#include \"{}\"\n", name);
      bytes += fs::file_size(file);
    }
    add_unit(level, text);
  }

  // Verilator's runtime takes longer to compile than most blocks, so it is kept. Returns where.
  std::string add_runtime() {
    std::string text;
    for (const char* part : {"", "_threads", "_vcd_c", "_dpi", "_random"}) {
      if (fs::exists(fmt::format("{}/verilated{}.cpp", include_, part)))
        text += fmt::format("#include \"verilated{}.cpp\"\n", part);
    }
    std::string kept;
    try {
      make_folder(cache_folder());
      kept = fmt::format(
          "{}/verilated-{}-{:016x}.o", cache_folder(), version_,
          std::hash<std::string>()(fmt::format(
              "{}{}{}{}{}", run_tool({model_compiler(), "--version"}),
              run_tool({"verilator", "--version"}), include_, text, kit::kModelPrelude)));
    } catch (const InputError&) {
      // It is then compiled each time.
    }
    if (std::error_code error; fs::exists(kept, error)) return objects_.push_back(kept), "";
    write_file(folder_ + "/runtime.cpp", text);
    commands_.push_back(compile_command("-O1", folder_ + "/runtime.cpp",
                                        objects_.emplace_back(folder_ + "/runtime.o")));
    return kept;
  }

  void compile() {
    std::istringstream root(run_tool({"verilator", "--getenv", "VERILATOR_ROOT"}));
    std::getline(root, include_);
    include_ += "/include";
    write_file(folder_ + "/model_abi.h", kit::kModelAbi);
    write_file(folder_ + "/model_prelude.h", kit::kModelPrelude);
    write_file(folder_ + "/exports.map", "{ global: i2e_model_1; local: *; };\n");
    const std::string kept = add_runtime();
    add_generated(false, is_large_ || recipe_.counts_coverage ? "-O1" : "-O2", kit::kModelGlue);
    add_generated(true, "-O0", "");
    for (const std::string& source : recipe_.sources) {
      if (!is_cxx(source)) continue;
      objects_.push_back(as_operand(source));
      if (source.ends_with(".o") || source.ends_with(".a")) continue;
      objects_.back() = fmt::format("{}/dpi{}.o", folder_, commands_.size());
      Words& command = commands_.emplace_back(Words{compiler(), "-O2", "-fPIC", "-I" + include_,
                                                    "-I" + include_ + "/vltstd", "-I" + folder_});
      append_search(command, recipe_);
      append(command, "",
             {"-x", source.ends_with(".c") ? "c" : "c++", "-c", as_operand(source), "-o",
              objects_.back()});
    }
    try {
      run_tools(commands_);
    } catch (const InputError& error) {
      if (!std::string_view(error.what()).contains("/Vblock_")) throw;
      throw InputError(fmt::format(
          "{}\nVerilator {} wrote C++ that does not compile; put a newer one on the PATH",
          error.what(), version_));
    }
    Words link = {compiler(),
                  "-shared",
                  "-pthread",
                  "-Wl,-z,defs",
                  "-Wl,--version-script=" + folder_ + "/exports.map",
                  "-o",
                  folder_ + "/model"};
    append(link, "", objects_);
    if (model_compiler().contains("clang")) link.push_back("-latomic");
    run_tool(link);
    std::error_code error;
    if (!kept.empty() && fs::copy_file(folder_ + "/runtime.o", draft_path(kept), error))
      fs::rename(draft_path(kept), kept, error);
  }

  Recipe recipe_;
  std::string version_;
  BuildFolder build_folder_;
  const std::string& folder_ = build_folder_.path();
  std::string include_;
  bool is_large_ = false;
  std::set<fs::path> generated_;
  std::vector<Words> commands_;
  Words objects_;
  Words stuck_bits_;  // "MUTANT BIT"
};

}  // namespace

Words verilator_command(const Recipe& recipe, const std::string& folder) {
  Words command = {"verilator",
                   "--cc",
                   "--Mdir",
                   folder,
                   "--prefix",
                   "Vblock",
                   "-O3",
                   "--no-timing",
                   "--x-assign",
                   "0",
                   "--x-initial",
                   "unique",
                   "--trace",
                   "--trace-structs",
                   "--no-trace-params",
                   "--trace-max-width",
                   "65536",
                   "-Wno-fatal",
                   "-Wno-lint",
                   "-Wno-style",
                   "-Wno-BLKANDNBLK",
                   "-Wno-ENUMVALUE"};
  if (recipe.has_mutants) append(command, "", {"--trace-depth", "1"});
  command.push_back(recipe.has_assertions && !recipe.has_mutants ? "--assert" : "--no-assert");
  if (recipe.counts_coverage) {
    // Wide enough for each message of i2e's, and too narrow for most arrays.
    append(command, "", {"--coverage-line", "--coverage-toggle", "--coverage-max-width", "288"});
    // Else Verilator 5.006 moves counters away from their statements.
    append(command, "", {"-fno-split", "-fno-reorder"});
  }
  if (!recipe.top.empty()) append(command, "", {"--top-module", recipe.top});
  append(command, "-G", recipe.parameters);
  append_verilog(command, recipe);
  return command;
}

Manifest build_model(const Recipe& recipe, const std::string& path, const std::string& earlier) {
  return ModelBuilder(recipe).build(path, earlier);
}

}  // namespace i2e
