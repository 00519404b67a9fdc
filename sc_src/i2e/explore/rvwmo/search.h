#pragma once

#include <optional>

#include "i2e/explore/exploration.h"
#include "i2e/model/model_name.h"

namespace i2e::rvwmo {

// As explore_model and model_witness, for RVWMO and Ztso.
Exploration explore(const LitmusTest& test, Model model, const SearchOptions& options);
std::optional<Witness> witness(const LitmusTest& test, Model model, const Outcome& shown,
                               const SearchOptions& options);

}  // namespace i2e::rvwmo
