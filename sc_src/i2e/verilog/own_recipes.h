#pragma once

#include <string>
#include <vector>

#include "i2e/verilog/block_builder.h"

namespace i2e {

// The program carries the sources of rtl/, so that it can build them again as it builds a user's.

// As --rtl names them.
std::vector<std::string> own_block_names();
// Writes all of rtl/ into `folder`, and returns the files.
std::vector<std::string> write_own_sources(const std::string& folder);
// With the sizes of the built-in block, from the sources in `folder`.
Recipe own_recipe(const std::string& name, const std::string& folder);

// A file of the user's cache with this recipe's block, which is built unless it is there. All of
// `files` count as its sources. Throws InputError.
std::string cached_block(const Recipe& recipe, const std::vector<std::string>& files);

}  // namespace i2e
