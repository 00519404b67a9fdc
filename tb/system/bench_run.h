#pragma once

#include <cstdint>
#include <string>

#include "i2e/base/status.h"
#include "i2e/base/types.h"

namespace i2e::bench {

struct Job {
  std::string bench;    // the file that `i2e target` has built
  std::string program;  // a flat binary
  std::uint64_t seed = 1;
  std::uint64_t patience = 10'000'000;  // cycles from one record of results to the next
  std::string signature;                // a file for the bytes from `begin` up to `end`
  Addr begin = 0;
  Addr end = 0;
  std::string wave;
};

// Prints what the program prints, and then the lines of target/run/bench_report.h. Throws
// InputError.
Status run_program(const Job& job);

}  // namespace i2e::bench
