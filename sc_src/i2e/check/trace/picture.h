#pragma once

#include <span>
#include <string>
#include <string_view>

#include "i2e/base/event.h"
#include "i2e/program/program.h"

namespace i2e {

// A run of tagged events as a Graphviz graph with po, rf, co and fr edges. A long run is cut to its
// last events. With `blame_last`, the last event is marked as the one that the model forbids.
// The writes of an address are in the order of their performs, or else of their tags.
std::string draw_execution(std::string_view title, const Program& program,
                           std::span<const Observation> run, bool blame_last = false,
                           bool tags_give_order = false);

}  // namespace i2e
