#pragma once

#include "i2e/check/lockstep/state.h"

namespace i2e::lockstep {

// The size that an event has when it states none.
std::uint8_t implied_size(const State& state, const Event& event);

// The one cell that the range is, made if need be. Where the range overlaps other cells in part,
// returns null after making each of its bytes a cell.
Cell* claim_cells(State& state, Addr address, std::uint8_t size);

// What memory holds in these bytes, or with no size in the cell that starts there.
Word read_memory(const State& state, Addr address, std::uint8_t size);

}  // namespace i2e::lockstep
