#pragma once

#include <vector>

#include "i2e/machine/machine_name.h"
#include "i2e/program/program.h"

namespace i2e::explore {

// The values to try as the prediction of each load and atomic, and the pcs for each indirect jump.
// They start from a guess and grow as the search sees what each really returns; the search repeats
// until they stop growing.
class Predictions {
 public:
  // Unless `everywhere`, only instructions whose early result can let a younger load go early.
  Predictions(const Program& program, Machine machine, bool everywhere);

  // Empty for an instruction that is not predicted.
  const std::vector<Word>& of(CoreId core, Pc pc) const { return values_[core][pc]; }
  void learn(CoreId core, Pc pc, Word value);
  // True once after each value that was new.
  bool take_growth();

 private:
  std::vector<std::vector<std::vector<Word>>> values_;
  bool grew_ = false;
};

}  // namespace i2e::explore
