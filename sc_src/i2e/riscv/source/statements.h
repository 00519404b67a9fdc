#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace i2e::riscv {

using Operands = std::vector<std::string_view>;

// A label, a directive or an instruction, without comments.
struct Statement {
  std::string text;  // of a label, with its colon
  unsigned line = 0;

  std::string_view name() const;
  // What follows the name, cut at each comma.
  Operands operands() const;
};

// Throws InputError for a comment that never ends.
std::vector<Statement> split_statements(std::string_view text, std::string_view file,
                                        unsigned first_line);

}  // namespace i2e::riscv
