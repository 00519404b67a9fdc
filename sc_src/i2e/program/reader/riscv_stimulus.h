#pragma once

// RISC-V's instructions that order like a plain access or like nothing, and matter only to a real
// core: floating-point, vector and compressed accesses, cache operations, traps and changed code.

#include "i2e/program/reader/dialect.h"

namespace i2e::reader {

// "f3", or "v8_1" for element 1 of v8.
std::optional<RegisterName> parse_other_riscv_register(std::string_view name);

// "8(x5)"
Operand read_riscv_address(Scanner& in, ThreadBuilder& code);

// False if the mnemonic is none of those.
bool read_riscv_stimulus(std::string_view mnemonic, Scanner& in, Variables& variables,
                         ThreadBuilder& code);

// Gives each cbo.zero a store for each location of its block. The locations have their sizes by
// now. Throws InputError.
void fill_zeroed_blocks(Program& program, const std::map<Addr, std::uint8_t>& declared_sizes);

}  // namespace i2e::reader
