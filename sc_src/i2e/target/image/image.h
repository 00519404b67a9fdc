#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "i2e/base/types.h"

namespace i2e::target {

// A program as it lies in memory. It starts at its first byte.
struct Image {
  unsigned xlen = 64;
  Addr base = 0;
  std::string bytes;
  std::uint64_t memory_size = 0;  // with what follows `bytes`, and may start with any content
  std::map<std::string, Addr> labels;
  std::string assembly;
  std::uint32_t id = 0;  // which its records repeat
};

// An executable with one segment, and a symbol for each label that does not start with a dot.
std::string elf_file(const Image& image);

// For $readmemh: `width` bytes a line, the one with the highest address first.
std::string hex_file(const Image& image, unsigned width);

}  // namespace i2e::target
