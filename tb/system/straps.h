#pragma once

#include "bus/wiring.h"

namespace i2e::bench {

// Ties the loose inputs whose names say that 0 is wrong for them: hart numbers, reset vectors,
// enables, and those that are active low. Returns each as PIN=VALUE.
std::vector<std::string> guess_straps(bus::Wiring& wiring, Addr reset_vector);

}  // namespace i2e::bench
