#pragma once

#include "i2e/design/setup.h"
#include "i2e/stress/script.h"

namespace i2e::stress {

// A program, and the trial with which it fails.
struct Failing {
  Script script;
  Trial trial;
};

// Cuts down the run in which `design` showed `seen`. A smaller program meets another schedule, so
// each is tried with many seeds. The effort is counted in instructions, so the result replays.
Failing shrink(Design& design, const Setup& setup, Failing failing, const Seen& seen);

// Loads, stores, atomics and fences.
unsigned memory_instructions(const Program& program);

}  // namespace i2e::stress
