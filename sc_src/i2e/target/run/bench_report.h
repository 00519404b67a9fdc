#pragma once

#include <string>

#include "i2e/base/finding.h"

namespace i2e::target {

// From its `finish` to the address at which a bench prints a byte.
inline constexpr Addr kBenchConsole = 0x40;

// What a bench of `i2e target` says when a program has ended, in lines that start "i2e-bench:".
struct BenchReport {
  std::uint64_t cycles = 0;
  Finding ending;  // a hang, or a stop of the simulation
  Finding breach;  // of a bus's rules; its position counts the records before it

  std::string to_text() const;
  static BenchReport from_text(const std::string& output);
};

}  // namespace i2e::target
