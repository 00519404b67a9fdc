#pragma once

#include <string>
#include <vector>

namespace i2e {

// Both return whether all was written.
bool convert_to_vcd(const std::string& fst_path, const std::string& vcd_path);
// The files count picoseconds.
bool merge_into_fst(const std::vector<std::string>& vcd_paths, const std::string& fst_path);

}  // namespace i2e
