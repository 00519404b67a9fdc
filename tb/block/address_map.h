#pragma once

#include <vector>

#include "i2e/base/address_range.h"
#include "i2e/base/random.h"
#include "i2e/platform/watching/doublewords.h"

namespace i2e {

// An address in `ranges` for each doubleword. Neighbours mostly stay neighbours, and strides stay
// strides. Throws InputError if there is no room.
std::vector<Addr> place_doublewords(const Program& program, const Doublewords& words,
                                    const AddressRanges& ranges, Random& random);

}  // namespace i2e
