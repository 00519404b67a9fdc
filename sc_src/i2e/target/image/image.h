#pragma once

#include <cstdint>
#include <string>

#include "i2e/riscv/assembler.h"

namespace i2e::target {

using riscv::Assembler;

struct Image : riscv::Assembled {
  std::uint32_t id = 0;  // which its records repeat
  Addr arena = 0;
};

// An executable with one segment, and a symbol for each label that does not start with a dot.
std::string elf_file(const Image& image);

// For $readmemh: `width` bytes a line, the one with the highest address first.
std::string hex_file(const Image& image, unsigned width);

}  // namespace i2e::target
