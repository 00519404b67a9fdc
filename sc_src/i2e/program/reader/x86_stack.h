#pragma once

#include "i2e/program/reader/draft.h"

namespace i2e::reader {

// Gives a stack of its own to each x86 thread that accesses memory through a stack pointer that it
// never set. Each slot that the thread visibly uses becomes a location.
void provide_x86_stacks(Draft& draft);

}  // namespace i2e::reader
