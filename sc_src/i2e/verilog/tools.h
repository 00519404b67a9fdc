#pragma once

// The programs that a build runs, and where they work. All of it throws InputError.

#include <string>
#include <vector>

#include "i2e/verilog/recipe.h"

namespace i2e {

using Words = std::vector<std::string>;

// A folder that lasts as long as this object.
class BuildFolder {
 public:
  BuildFolder();
  BuildFolder(const BuildFolder&) = delete;
  BuildFolder& operator=(const BuildFolder&) = delete;
  ~BuildFolder();

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

// For what is worth keeping between builds.
std::string cache_folder();

// $CXX, or else c++.
std::string compiler();
// Of the Verilator on the PATH, as "5.006".
std::string verilator_version();

// Returns its standard output. What else it prints shows only if it fails.
std::string run_tool(const Words& command);
// As many at once as there are cores.
void run_tools(const std::vector<Words>& commands);

void append(Words& command, const std::string& prefix, const Words& words);
// Macros and folders to search, which Verilator and a compiler spell alike.
void append_search(Words& command, const Recipe& recipe);
// So that no tool takes it for an option.
std::string as_operand(const std::string& path);

}  // namespace i2e
