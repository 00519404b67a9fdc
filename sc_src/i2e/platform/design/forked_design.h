#pragma once

#include <memory>

#include "i2e/stress/design/design.h"

namespace i2e {

// Runs `design` in child processes, so that a block that crashes fails one run alone, and so that a
// seed replays although a user's block may keep something through a reset. A program's first run
// gets a new process, and so does each later one unless the block has shown that it keeps nothing.
std::unique_ptr<Design> run_forked(std::unique_ptr<Design> design);

}  // namespace i2e
