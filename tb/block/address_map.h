#pragma once

#include <string>
#include <vector>

#include "i2e/base/random.h"
#include "i2e/platform/doublewords.h"

namespace i2e {

struct AddressRange {
  Addr base;
  std::uint64_t size;
};
using AddressRanges = std::vector<AddressRange>;

// Reads "BASE:SIZE,...". Throws InputError.
AddressRanges parse_ranges(const std::string& text);
std::string to_string(const AddressRanges& ranges);

// An address in `ranges` for each doubleword. Neighbours mostly stay neighbours, and strides stay
// strides. Throws InputError if there is no room.
std::vector<Addr> place_doublewords(const Program& program, const Doublewords& words,
                                    const AddressRanges& ranges, Random& random);

}  // namespace i2e
