#pragma once

#include <string>
#include <vector>

#include "i2e/cli/common_options.h"
#include "i2e/stress/design/setup.h"

namespace i2e {

// Any Setup that the program knows. Throws InputError.
std::unique_ptr<Setup> read_setup(const Settings& settings);

// The options that choose a Setup.
class SetupOptions {
 public:
  // `--help` shows these sizes as the defaults; 0 shows none.
  explicit SetupOptions(const Sizes& sizes = {}) : sizes_(sizes), usual_sizes_(sizes) {}

  void declare(Options& options);
  // Throws InputError where the options contradict each other.
  std::unique_ptr<Setup> setup() const;
  Entries entries() const;

 private:
  std::unique_ptr<Setup> target_setup() const;

  std::string target_;
  std::string images_;
  std::string outputs_;
  std::uint64_t batch_ = 0;
  Sizes sizes_;
  Sizes usual_sizes_;
  std::string machine_;
  std::string model_;
  std::string topology_;
  std::vector<std::string> rtl_;
  std::vector<std::string> blocks_;
  bool rtl_coverage_ = false;
  bool warm_reset_ = false;
  std::string bug_;
  std::string scheduler_ = "biased";
  std::uint64_t instruction_limit_ = 1'000'000;
};

}  // namespace i2e
