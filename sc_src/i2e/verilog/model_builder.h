#pragma once

#include "i2e/verilog/model.h"
#include "i2e/verilog/tools.h"

namespace i2e {

// Verilates and compiles a recipe with no lists into a file for VerilogModel, which has no manifest
// yet. It copies `earlier` instead, if that was built from the same. Throws InputError.
Manifest build_model(const Recipe& recipe, const std::string& path,
                     const std::string& earlier = "");

// Verilator's, but for what only the sources can tell.
Words verilator_command(const Recipe& recipe, const std::string& folder);

}  // namespace i2e
