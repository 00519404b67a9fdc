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
};

// The first command of the build, with BUILD for the folder that it works in.
std::string first_command_of(const BlockRecipe& recipe);
// Writes the block to `path`. Throws InputError, with what a tool printed if that failed.
void compile_block(const BlockRecipe& recipe, const std::string& path);

}  // namespace i2e
