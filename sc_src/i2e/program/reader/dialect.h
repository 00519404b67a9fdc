#pragma once

#include <optional>
#include <string_view>

#include "i2e/program/reader/scanner.h"
#include "i2e/program/reader/thread_builder.h"
#include "i2e/program/reader/variables.h"

namespace i2e::reader {

// What differs between architectures.
struct Dialect {
  std::string_view name;
  std::uint8_t word_size;  // of a register, a pointer and a `long`
  // Registers of lower rank keep their rank as their number.
  Reg fixed_registers;
  // Whether the instructions say how wide an access is.
  bool sized_accesses;
  std::optional<RegisterName> (*parse_register)(std::string_view name);
  // Reads the operands that follow `mnemonic`, and emits the instruction.
  void (*read_instruction)(std::string_view mnemonic, Scanner&, Variables&, ThreadBuilder&);
};

extern const Dialect kLisa;
extern const Dialect kRiscv;
extern const Dialect kX86;
extern const Dialect kX86_64;

// An architectural register or a symbolic one, "%name".
RegisterName read_register_name(const Dialect& dialect, Scanner& scanner);
Reg register_in(const Dialect& dialect, ThreadBuilder& thread, const RegisterName& name);

inline Reg read_register(const Dialect& dialect, Scanner& scanner, ThreadBuilder& thread) {
  return register_in(dialect, thread, read_register_name(dialect, scanner));
}

}  // namespace i2e::reader
