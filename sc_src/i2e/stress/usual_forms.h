#pragma once

#include "i2e/stress/script.h"

namespace i2e::stress {

// One bug shows in many small tests. Each of these is a step from `script` towards a form that they
// share: few locations, full fences where any order will do, and AMOs for SCs.
std::vector<Script> usual_forms_of(const Script& script, Features offered);

}  // namespace i2e::stress
