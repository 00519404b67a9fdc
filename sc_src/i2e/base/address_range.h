#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "i2e/base/types.h"

namespace i2e {

struct AddressRange {
  Addr base;
  std::uint64_t size;
};
using AddressRanges = std::vector<AddressRange>;

// Reads "BASE:SIZE,...". Throws InputError.
AddressRanges parse_ranges(const std::string& text);
std::string to_string(const AddressRanges& ranges);

}  // namespace i2e
