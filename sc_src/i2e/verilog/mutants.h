#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "i2e/machine/machine_name.h"
#include "i2e/verilog/block_builder.h"
#include "i2e/verilog/tools.h"

namespace i2e {

// Blocks that were built with many mutants each, of which a run switches one on.
struct Mutants {
  // A block, and a machine to run it in.
  struct Bench {
    std::string block;
    Machine machine;
  };
  struct Mutant {
    std::string file;
    unsigned line;
    std::string change;
    std::vector<std::size_t> benches;  // those that have its code
  };

  std::vector<Bench> benches;
  std::vector<Mutant> all;              // numbered from 1
  std::size_t possible = 0;             // how many there were to draw from
  std::shared_ptr<BuildFolder> folder;  // may hold the blocks
};

// The machines in which a built block is worth running.
using MachinesFor = std::vector<Machine> (*)(const std::string& block);

// The recipe's sources are a user's Verilog, or names of i2e's own blocks, or `all` for those.
// Throws InputError.
Mutants build_mutants(const Recipe& recipe, std::uint64_t seed, std::size_t count,
                      MachinesFor machines_for);

}  // namespace i2e
