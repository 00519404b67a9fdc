#pragma once

#include "i2e/black_box/trace.h"

namespace i2e::black_box {

// Searches for an order of the writes, taking each read's source as given and ignoring choices.
Outcome search_orders(const Trace& trace, Budget& budget);

// Searches the choices of sources too. Leaves the trace as it was.
Outcome search(Trace& trace, Budget& budget);

// A part of a forbidden trace that is forbidden too, and as small as a fixed budget can make it.
Trace shrink(const Trace& trace, std::span<const Id> culprits);

}  // namespace i2e::black_box
