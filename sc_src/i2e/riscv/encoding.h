#pragma once

// The one table of RISC-V's 32-bit encodings, for decoding and for encoding.

#include <cstdint>
#include <span>
#include <string_view>

#include "i2e/base/ordering.h"

namespace i2e::riscv {

// Which fields an instruction has, and what it does with them.
enum class Form : std::uint8_t {
  registers,      // rd, rs1, rs2
  immediate,      // rd, rs1, imm; a shift's amount is its imm
  upper,          // rd, imm: the upper 20 bits
  branch,         // rs1, rs2, imm
  jal,            // rd, imm
  jalr,           // rd, imm(rs1)
  load,           // rd, imm(rs1)
  store,          // rs2, imm(rs1)
  load_float,     // as load
  store_float,    // as store
  load_acquire,   // rd, (rs1)
  store_release,  // rs2, (rs1)
  lr,             // rd, (rs1)
  sc,             // rd, rs2, (rs1)
  amo,            // rd, rs2, (rs1)
  cas,            // the same, and rd is a source too
  fence,
  csr,    // rd, imm, rs1: imm is the CSR, and rs1 a register or a constant
  plain,  // no operands
  block,  // (rs1), of a cache block
  pages,  // rs1, rs2
};

enum class Extension : std::uint8_t {
  i,
  m,
  a,
  f,
  d,
  zfh,
  zicsr,
  zifencei,
  zabha,
  zacas,
  zalasr,
  zicbom,
  zicboz
};

struct Encoding {
  std::string_view name;  // an atomic's lacks ".aq" and ".rl"
  std::uint32_t match = 0;
  std::uint32_t mask = 0;
  Form form = Form::plain;
  Extension extension = Extension::i;  // Zabha's compare-and-swap needs Zacas too
  std::uint8_t size = 0;               // of its access, in bytes
  bool needs_rv64 = false;
};

struct Fields {
  std::uint8_t rd = 0;
  std::uint8_t rs1 = 0;
  std::uint8_t rs2 = 0;
  std::int32_t imm = 0;
  Ordering ordering;
};

std::span<const Encoding> all_encodings();
// Both are null where the table has none.
const Encoding* find_encoding(std::string_view name);
const Encoding* find_encoding(std::uint32_t word);

// Whether `imm` fits the instruction's field.
bool fits(const Encoding& encoding, std::int64_t imm);
// Throws std::out_of_range if the immediate does not fit.
std::uint32_t encode(const Encoding& encoding, const Fields& fields);
// The sets of a fence, or the annotation bits of an atomic, as they are written.
Ordering ordering_of(const Encoding& encoding, std::uint32_t word);

}  // namespace i2e::riscv
