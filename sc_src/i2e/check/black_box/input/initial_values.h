#pragma once

#include <functional>
#include <map>

#include "i2e/check/black_box/input/recording.h"

namespace i2e::black_box {

// To suppose that a flag began as the very value that another core stores would make broken message
// passing legal. So where guesses are `strict`, a cell starts as 0 or as what a read shows whose
// value cannot be made from earlier stores and zeros.
enum class Guesses : bool { strict, free };

// A cell's unknown first value matters only if some core reads it first thing. Settles the cells
// for which one value is best, and returns the values that each of the others could start with.
std::map<Id, std::vector<Word>> guess_initial_values(
    Recording& recording, Guesses guesses, const std::function<bool(Id cell, Word)>& is_written);

}  // namespace i2e::black_box
