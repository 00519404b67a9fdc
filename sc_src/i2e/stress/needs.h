#pragma once

#include "i2e/stress/shrinker.h"

namespace i2e::stress {

// What the bug behind a shrunk failure needs: one feature of each.
std::vector<Features> needs_of(Design& design, const Setup& setup, const Failing& failing,
                               const Shrinking& how);

}  // namespace i2e::stress
