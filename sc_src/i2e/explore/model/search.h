#pragma once

#include <optional>

#include "i2e/explore/exploration.h"
#include "i2e/model/model_name.h"

namespace i2e {

// Throws InputError for a model that runs no programs.
void require_searchable(Model model);

// Both may be called from several threads at once. They throw InputError where the program retires
// an access or a jump that is not allowed.
Exploration explore_model(const LitmusTest& test, Model model, const SearchOptions& options = {});
// A short run that ends in the shown outcome, if the search finds one within its limits.
std::optional<Witness> model_witness(const LitmusTest& test, Model model, const Outcome& shown,
                                     const SearchOptions& options = {});

}  // namespace i2e
