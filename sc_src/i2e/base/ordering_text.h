#pragma once

#include <string>

#include "i2e/base/ordering.h"

namespace i2e {

// "rw,w" or "tso" of a fence, and "aq", "rl" or "aqrl" of an access.
std::string ordering_text(Ordering ordering);

}  // namespace i2e
