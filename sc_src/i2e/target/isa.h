#pragma once

#include <optional>
#include <string>
#include <vector>

#include "i2e/riscv/isa.h"

namespace i2e::target {

struct Isa {
  unsigned xlen = 64;
  bool multiplies = false;
  bool divides = false;
  bool amos = false;
  bool lr_sc = false;
  bool narrow_amos = false;
  bool compare_and_swap = false;
  bool ordered_accesses = false;     // Zalasr
  std::set<std::string> extensions;  // as named, and those of G

  unsigned word() const { return xlen / 8; }
  bool has(const std::string& name) const { return extensions.contains(name); }
  // Those that no ratified extension is called, and that are no vendor's.
  std::vector<std::string> unknown_extensions() const;
};

// Of lower-case text.
std::optional<Isa> parse_isa(const std::string& text);

}  // namespace i2e::target
