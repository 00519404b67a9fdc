#pragma once

#include <string>
#include <vector>

namespace i2e {

// What `i2e block` makes a file from.
struct BlockRecipe {
  std::vector<std::string> sources;  // all Verilog, or all C++
  std::string out;
  std::string top;
  std::vector<std::string> parameters;  // NAME=VALUE, of the top module
  std::vector<std::string> defines;
  std::vector<std::string> include_folders;
  std::vector<std::string> ranges;  // BASE:SIZE
  std::vector<std::string> flags;   // for Verilator, or for the compiler of C++ sources
  bool counts_coverage = false;     // Verilator's, of lines and toggles
  bool has_mutants = false;         // its sources do, and its assertions are then off
};

// A folder that lasts as long as this object. Throws InputError.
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

// Of the Verilator on the PATH. Throws InputError.
std::string verilator_version();
// What a block must have been built with to be loaded here.
std::string block_signature(const std::string& verilator_version);
// The first command of the build, with BUILD for the folder that it works in.
std::string first_command_of(const BlockRecipe& recipe);
// Writes the block to `path`. Throws InputError, with what a tool printed if that failed.
void compile_block(const BlockRecipe& recipe, const std::string& path);

}  // namespace i2e
