#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace i2e::verilog {

struct Token {
  enum Type : std::uint8_t { word, number, macro, symbol };

  Type type;
  std::string_view text;  // within the source
  unsigned line;
};

// An expression that the design works out as it runs, as a range of tokens: the condition of an
// `if`, or the right side of an assignment whose left side starts at `target`.
struct Site {
  std::size_t target;
  std::size_t first;
  std::size_t end;

  bool is_condition() const { return target == first; }
};

// Without comments, strings' insides, directives, and what `ifdef leaves out.
std::vector<Token> tokens_of(std::string_view source, const std::vector<std::string>& defines);

// Those of continuous assignments, always blocks and functions. It understands only statements, and
// skips whatever else it meets.
std::vector<Site> sites_of(const std::vector<Token>& tokens);

// Of the bracket that closes the one at `open`; the last token if none does.
std::size_t closing(const std::vector<Token>& tokens, std::size_t open);

}  // namespace i2e::verilog
