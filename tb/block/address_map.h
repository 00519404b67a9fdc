#pragma once

#include <string>
#include <vector>

#include "i2e/base/random.h"
#include "i2e/program/program.h"

namespace i2e {

struct AddressRange {
  Addr base;
  std::uint64_t size;
};
using AddressRanges = std::vector<AddressRange>;

// Reads "BASE:SIZE,...". Throws InputError.
AddressRanges parse_ranges(const std::string& text);
std::string to_string(const AddressRanges& ranges);

// In bytes. One whose size only a run can tell gets the most.
inline std::uint8_t size_of(const Location& location) {
  return location.size != 0 ? location.size : 8;
}

// An address in `ranges` for each location. Neighbours mostly stay neighbours, and strides stay
// strides. Throws InputError if there is no room.
std::vector<Addr> place_locations(const Program& program, const AddressRanges& ranges,
                                  Random& random);

}  // namespace i2e
