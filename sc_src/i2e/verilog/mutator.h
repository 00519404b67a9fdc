#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace i2e {

// How the change of a stuck bit starts. Only the build knows the signal's width, and so the bit.
inline constexpr std::string_view kSomeBit = "a bit";

struct Mutation {
  std::size_t file;
  unsigned line;
  std::string change;  // "`a && b` becomes `a || b`"
};

struct MutatedSources {
  std::vector<std::string> texts;
  std::vector<Mutation> mutations;  // the first is on where the C++ variable i2e_mutant is 1
  std::size_t possible = 0;         // how many there were to draw from
};

// Draws up to `count` mutations of Verilog sources, and writes them all in. Every line keeps its
// number.
MutatedSources mutate(const std::vector<std::string>& texts,
                      const std::vector<std::string>& defines, std::uint64_t seed,
                      std::size_t count);

}  // namespace i2e
