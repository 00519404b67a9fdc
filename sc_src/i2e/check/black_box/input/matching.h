#pragma once

#include "i2e/check/black_box/input/initial_values.h"

namespace i2e::black_box {

// Gives each cell its initial value, marks those that overlap in part, and cuts values to size.
void settle_cells(Recording& recording);

// Gives each read its source, or a choice of them. Returns the first read that has none, or kNone.
Id match_reads(Recording& recording, Guesses guesses);

}  // namespace i2e::black_box
