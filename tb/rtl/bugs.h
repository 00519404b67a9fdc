#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "i2e/machine/machine_name.h"

namespace i2e {

// A fault that can be switched on in the Verilated RTL. Only the RTL is told of it.
struct Bug {
  std::uint8_t code;  // on the block's bug_i; 0 is no bug
  std::string_view name;
  std::string_view block;
  std::vector<Machine> machines;  // on which it can show; the first is the usual one
  std::string_view description;
};

std::span<const Bug> all_bugs();
// Throws InputError for an unknown name.
const Bug& find_bug(std::string_view name);

}  // namespace i2e
