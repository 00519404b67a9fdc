#pragma once

#include <optional>
#include <set>
#include <string>

namespace i2e::riscv {

struct IsaString {
  unsigned xlen = 64;
  std::set<std::string> extensions;  // without their versions

  bool has(const std::string& name) const { return extensions.contains(name); }
};

// Of "rv64gc_zacas", in lower case.
std::optional<IsaString> parse_isa_string(const std::string& text);

}  // namespace i2e::riscv
