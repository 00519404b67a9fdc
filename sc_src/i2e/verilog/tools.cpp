#include "i2e/verilog/tools.h"

#include <fmt/format.h>

#include <atomic>
#include <cstdlib>
#include <filesystem>
#include <future>
#include <set>
#include <sstream>

#include "i2e/base/input_error.h"
#include "i2e/base/process.h"

namespace i2e {
namespace {

std::string environment(const char* name) {
  const char* const value = std::getenv(name);
  return value != nullptr ? value : "";
}

// A user's warnings may be thousands of lines, so the errors come last.
std::string shown_failure(const std::string& printed) {
  constexpr unsigned kMostLines = 60, kWidest = 300;
  std::istringstream lines(printed);
  std::string warnings, errors;
  unsigned warning_lines = 0, error_lines = 0;
  bool is_warning = false;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with('%')) is_warning = line.starts_with("%Warning");
    if (++(is_warning ? warning_lines : error_lines) <= kMostLines)
      (is_warning ? warnings : errors) += '\n' + line.substr(0, kWidest);
  }
  return warnings + errors;
}

}  // namespace

BuildFolder::BuildFolder()
    : path_(std::filesystem::absolute(std::filesystem::temp_directory_path()) /
            "i2e-build-XXXXXX") {
  if (mkdtemp(path_.data()) == nullptr) throw InputError(path_, 0, "cannot make this folder");
}

BuildFolder::~BuildFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string cache_folder() {
  if (!environment("XDG_CACHE_HOME").empty()) return environment("XDG_CACHE_HOME") + "/i2e";
  if (environment("HOME").empty())
    throw InputError("set XDG_CACHE_HOME or HOME to a place for built blocks");
  return environment("HOME") + "/.cache/i2e";
}

std::string compiler() { return environment("CXX").empty() ? "c++" : environment("CXX"); }

std::string verilator_version() {
  std::string version;
  std::istringstream(run_tool({"verilator", "--version"})) >> version >> version;
  return version;
}

std::string run_tool(const Words& command) {
  if (!command[0].contains('/') && !is_on_path(command[0]))
    throw InputError(fmt::format("this build needs {}, which is not on the PATH", command[0]));
  Finished done = run_process(command);
  if (done.code == 0) return std::move(done.output);
  throw InputError(fmt::format("{} failed:{}", command[0],
                               shown_failure(done.errors.empty() ? done.output : done.errors)));
}

void run_tools(const std::vector<Words>& commands) {
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    try {
      for (std::size_t index = 0; (index = next++) < commands.size();) run_tool(commands[index]);
    } catch (...) {
      next = commands.size();
      throw;
    }
  };
  // A compiler may take gigabytes for a large design.
  const unsigned count = std::min<std::uint64_t>(available_cores(), 1 + (physical_memory() >> 32));
  std::vector<std::future<void>> workers(count);
  for (std::future<void>& worker : workers) worker = std::async(std::launch::async, work);
  for (std::future<void>& worker : workers) worker.get();
}

void append(Words& command, const std::string& prefix, const Words& words) {
  for (const std::string& word : words) command.push_back(prefix + word);
}

void append_search(Words& command, const Recipe& recipe) {
  append(command, "-D", recipe.defines);
  append(command, "-I", recipe.include_folders);
  std::set<std::string> folders;
  for (const std::string& source : recipe.sources) {
    const std::string folder = (std::filesystem::path(".") / source).parent_path();
    if (folders.insert(folder).second) command.push_back("-I" + folder);
  }
}

std::string as_operand(const std::string& path) {
  return path.starts_with('-') || path.starts_with('+') ? "./" + path : path;
}

}  // namespace i2e
