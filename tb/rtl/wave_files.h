#pragma once

#include <string>
#include <vector>

namespace i2e {

// Both return whether all was written.
// Rewrites what i2e's own runtime has recorded as VCD, in its place.
bool make_own_wave_vcd(const std::string& path);
// The parts are VCD and count picoseconds. The whole is VCD if `path` ends in .vcd, and else FST.
bool merge_waves(const std::vector<std::string>& parts, const std::string& path);

}  // namespace i2e
