#pragma once

#include "i2e/verilog/model.h"
#include "i2e/verilog/recipe.h"

namespace i2e {

// The options that do not change what is compiled.
void note_options(const Recipe& recipe, Manifest& manifest);

// The first command of the build, with BUILD for the folder that it works in.
std::string first_command_of(const Recipe& recipe);

// Writes the block to `path`, with its manifest. Throws InputError, with what a tool printed if
// that failed.
void compile_block(const Recipe& recipe, const std::string& path);

}  // namespace i2e
