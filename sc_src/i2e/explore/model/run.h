#pragma once

#include <optional>
#include <vector>

#include "i2e/explore/exploration.h"
#include "i2e/explore/model/graph.h"

namespace i2e::model {

// The rules of a run with the fewest moves that ends in the shown outcome.
std::optional<std::vector<Choice>> find_run(const LitmusTest& test, Model model,
                                            const Outcome& shown, const SearchOptions& options);

// For a test whose accesses have turned out to overlap.
inline LitmusTest with_overlaps(LitmusTest test) {
  test.program.sizing = Sizing::overlapping;
  return test;
}

}  // namespace i2e::model
