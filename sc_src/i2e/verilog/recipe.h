#pragma once

#include <string>
#include <vector>

namespace i2e {

// What `i2e block` and `i2e target` build from.
struct Recipe {
  std::vector<std::string> sources;     // Verilog and its DPI code, or C++ alone; or lists of files
  std::vector<std::string> lists;       // whose paths start from here
  std::vector<std::string> near_lists;  // whose paths start from the list's own folder
  std::string out;
  std::string top;
  std::vector<std::string> parameters;  // NAME=VALUE, of the top module or its interfaces
  std::vector<std::string> defines;
  std::vector<std::string> include_folders;
  std::vector<std::string> flags;  // for Verilator, or for the compiler of C++ sources
  bool has_assertions = true;
  bool counts_coverage = false;  // Verilator's, of lines and toggles
  bool has_mutants = false;

  // These do not change what is compiled.
  std::vector<std::string> ranges;   // BASE:SIZE
  std::vector<std::string> ties;     // PIN=VALUE
  std::vector<std::string> maps;     // NAME=PIN
  std::vector<std::string> without;  // of the buses' freedoms
  std::vector<std::string> spared;   // sources that get no mutants
  bool starts_at_zero = false;       // else registers start at random values
};

bool is_cxx(const std::string& source);

// With what its lists say in their place. Throws InputError, also for a source that is not there.
Recipe expand_lists(Recipe recipe);

}  // namespace i2e
