#pragma once

#include <chrono>
#include <functional>

#include "i2e/base/case_result.h"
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

// A smaller program must fail in the same one of these ways.
enum class FailureKind : std::uint8_t { wrong_value, hang, trap, bus_rule };
FailureKind kind_of(const Finding& finding);
// A violation, or a trap that a wrong target file might explain too.
bool is_failure(const Finding& finding);

struct Shrinking {
  Omissions left_out;  // which no smaller program may take up
  unsigned jobs = 1;
  bool seeks_usual_form = false;  // so that tests of one bug come to look alike
  std::chrono::steady_clock::time_point deadline = std::chrono::steady_clock::time_point::max();
  // Gets the failure before it is shrunk, and each smaller one, where shrinking may take long.
  std::function<void(const CaseResult&)> keep;

  bool is_late() const { return std::chrono::steady_clock::now() >= deadline; }
};

// Cuts down a failure of `design`. A smaller program meets another schedule, so each is tried with
// many seeds. The effort is counted in instructions, so the result replays.
Failing shrink(Design& design, const Setup& setup, Failing failing, const Shrinking& how = {},
               const std::function<void(const Failing&)>& on_smaller = {});

// Whether another program fails in the same way, with a few times the effort of one of those.
bool still_fails(Design& design, const Setup& setup, const Failing& failing, const Script& other,
                 const Shrinking& how);

// The script as the design is to run it. One that does not repeat its trials may never show a
// failure twice, so its programs have their source text from the start.
Program program_for(const Setup& setup, const Script& script);

// Loads, stores, atomics and fences.
unsigned memory_instructions(const Program& program);

}  // namespace i2e::stress
