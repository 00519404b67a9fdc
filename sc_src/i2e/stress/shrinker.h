#pragma once

#include <functional>

#include "i2e/stress/design/setup.h"
#include "i2e/stress/script.h"

namespace i2e::stress {

// A program, and how it fails.
struct Failing {
  Script script;
  Trial trial;
  std::uint64_t runs = 1;  // of the series that starts with that trial
  Seen seen;
};

// Cuts down a failure of `design`. A smaller program meets another schedule, so each is tried with
// many seeds. The effort is counted in instructions, so the result replays.
Failing shrink(Design& design, const Setup& setup, Failing failing,
               const std::function<void(const Failing&)>& on_smaller = {});

// The script as the design is to run it. One that does not repeat its trials may never show a
// failure twice, so its programs have their source text from the start.
Program program_for(const Setup& setup, const Script& script);

// Loads, stores, atomics and fences.
unsigned memory_instructions(const Program& program);

}  // namespace i2e::stress
