#pragma once

#include <string>

#include "i2e/base/random.h"
#include "i2e/program/litmus_test.h"

namespace i2e::testing {

// Upper bounds; each program draws its own shape below them.
struct ProgramShape {
  unsigned threads = 3;
  unsigned operations = 4;  // of a thread; a dependency adds an instruction
  unsigned locations = 2;
  bool atomics = true;
  // The first thread writes in order and the last one reads, which tells the weak models apart.
  bool passes_messages = false;
  bool loops = false;     // that spin or count; some never end
  bool pointers = false;  // a value that was read picks the location of an access
  bool mixes_sizes = false;
};

// A program of loads, stores, fences, atomics, forward branches and address and data
// dependencies. In some programs each store has its own value, and in others values repeat.
Program random_program(Random& random, const ProgramShape& shape = {});

// Such a program as a test that shows every cell, and every register that an access writes.
LitmusTest observe_all(std::uint64_t seed, const ProgramShape& shape);

// One line for each instruction, for the message of a failed test.
std::string listing(const Program& program);

}  // namespace i2e::testing
