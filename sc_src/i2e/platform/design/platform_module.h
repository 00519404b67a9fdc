#pragma once

#include <memory>
#include <span>

#include "i2e/stress/design/setup.h"
#include "i2e/verilog/block_builder.h"
#include "i2e/verilog/mutants.h"
#include "rtl/bugs.h"

namespace i2e {

// Loading SystemC takes longer than most searches and checks, so all that needs it is in a module
// which the program opens on demand.
struct PlatformModule {
  // Of the platform with i2e's own RTL and a user's block. Throws InputError.
  std::unique_ptr<Setup> (*read_setup)(const Settings& settings);
  std::span<const Bug> bugs;
  // Returns lines that say what was built, or with `dry_run` how. Throws InputError.
  std::string (*build_block)(const Recipe& recipe, bool dry_run);
  Mutants (*build_mutants)(const Recipe& recipe, std::uint64_t seed, std::size_t count);
};

}  // namespace i2e

extern "C" const i2e::PlatformModule* i2e_platform_module();
