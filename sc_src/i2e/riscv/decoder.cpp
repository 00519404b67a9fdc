#include "i2e/riscv/decoder.h"

#include "i2e/riscv/encoding.h"

namespace i2e::riscv {
namespace {

using Kind = EventKind;

constexpr Reg kLink = 1;
constexpr Reg kStack = 2;
constexpr Decoded kUnknown = {.is_known = false};

constexpr Reg field(std::uint32_t word, unsigned low, unsigned bits = 5) {
  return word >> low & ((1U << bits) - 1);
}
constexpr Reg floating(Reg reg) { return kFirstFloat + reg; }

constexpr Decoded computes(Reg rd, Reg rs1 = 0, Reg rs2 = 0, Reg rs3 = 0) {
  return {.rd = rd, .rs = {rs1, rs2, rs3}};
}
constexpr Decoded branches(Reg link, Reg rs1, Reg rs2 = 0) {
  return {.kind = Kind::branch, .rd = link, .rs = {rs1, rs2}};
}
constexpr Decoded accesses(Kind kind, std::uint8_t size, Reg rd, Reg base, Reg data = 0) {
  return {.kind = kind, .size = size, .rd = rd, .rs = {base, data}};
}
constexpr Decoded unsupported(std::string_view what) { return {.unsupported = what}; }

Decoded decode_listed(const Encoding& encoding, std::uint32_t word) {
  const Reg rd = field(word, 7), rs1 = field(word, 15), rs2 = field(word, 20);
  const std::uint8_t size = encoding.size;
  switch (encoding.form) {
    case Form::registers: return computes(rd, rs1, rs2);
    case Form::immediate: return computes(rd, rs1);
    // The manual carries dependencies through the floating-point CSRs alone, and i2e through none.
    case Form::csr:
    case Form::upper:
    case Form::jal: return computes(rd);
    case Form::branch: return branches(0, rs1, rs2);
    case Form::jalr: return branches(rd, rs1);
    case Form::load:
    case Form::load_acquire: return accesses(Kind::load, size, rd, rs1);
    case Form::load_float: return accesses(Kind::load, size, floating(rd), rs1);
    case Form::store:
    case Form::store_release: return accesses(Kind::store, size, 0, rs1, rs2);
    case Form::store_float: return accesses(Kind::store, size, 0, rs1, floating(rs2));
    case Form::lr: return accesses(Kind::lr, size, rd, rs1);
    case Form::sc: return accesses(Kind::sc, size, rd, rs1, rs2);
    case Form::amo: return accesses(Kind::amo, size, rd, rs1, rs2);
    case Form::cas:
      return {.kind = Kind::amo, .size = size, .is_cas = true, .rd = rd, .rs = {rs1, rs2, rd}};
    case Form::fence: return {.kind = Kind::fence};
    case Form::plain: break;
  }
  return {};
}

Decoded decode_float(std::uint32_t word) {
  const Reg rd = field(word, 7), rs1 = field(word, 15), rs2 = field(word, 20);
  switch (word >> 27) {
    case 0x08:                                                     // between formats
    case 0x0b: return computes(floating(rd), floating(rs1));       // fsqrt
    case 0x14: return computes(rd, floating(rs1), floating(rs2));  // comparisons
    case 0x18:                                                     // to an integer
    case 0x1c: return computes(rd, floating(rs1));                 // fmv.x, fclass
    case 0x1a: return computes(floating(rd), rs1);                 // from an integer
    case 0x1e: return computes(floating(rd), rs2 == 0 ? rs1 : 0);  // fmv from x; else a constant
    case 0x16: return computes(floating(rd), rs1, rs2);            // fmvp
    default: return computes(floating(rd), floating(rs1), floating(rs2));
  }
}

// Whole opcodes share their registers, whatever extension defines the instruction.
Decoded decode_by_opcode(std::uint32_t word) {
  const Reg rd = field(word, 7), rs1 = field(word, 15), rs2 = field(word, 20);
  const unsigned funct3 = field(word, 12, 3);
  switch (word & 0x7f) {
    case 0x13:
    case 0x1b: return computes(rd, rs1);
    case 0x33:
    case 0x3b: return computes(rd, rs1, rs2);
    case 0x43:
    case 0x47:
    case 0x4b:
    case 0x4f: return computes(floating(rd), floating(rs1), floating(rs2), floating(word >> 27));
    case 0x53: return decode_float(word);
    case 0x07: return unsupported(funct3 == 4 ? "flq" : "a vector load");
    case 0x27: return unsupported(funct3 == 4 ? "fsq" : "a vector store");
    case 0x2f: return unsupported("an atomic of another extension");
    case 0x0f:
      if (funct3 == 2 && word >> 20 == 0) return unsupported("cbo.inval");
      return funct3 == 2 && word >> 20 == 4 ? unsupported("cbo.zero") : kUnknown;
    case 0x73:
      if (funct3 == 0) return {};
      return word >> 28 == 6 ? unsupported("a hypervisor's load or store") : kUnknown;
    default: return kUnknown;
  }
}

// funct3 gives direction and format alike in the two quadrants that have loads and stores.
Decoded compressed_access(unsigned funct3, unsigned xlen, Reg rd, Reg base, Reg data) {
  const unsigned format = funct3 & 3;
  const bool is_float = format == 1 || (format == 3 && xlen == 32);
  const std::uint8_t size = format == 2 || (format == 3 && xlen == 32) ? 4 : 8;
  if (funct3 < 4) return accesses(Kind::load, size, is_float ? floating(rd) : rd, base);
  return accesses(Kind::store, size, 0, base, is_float ? floating(data) : data);
}

Decoded decode_compressed(std::uint32_t word, unsigned xlen) {
  const unsigned funct3 = field(word, 13, 3);
  const Reg rd = field(word, 7), rs2 = field(word, 2);
  const Reg high = 8 + field(word, 7, 3), low = 8 + field(word, 2, 3);
  const bool bit12 = field(word, 12, 1) != 0;
  if ((word & 3) == 0) {
    if (funct3 == 0) return computes(low, kStack);
    if (funct3 != 4) return compressed_access(funct3, xlen, low, high, low);
    // Zcb's bytes and halfwords.
    const std::uint8_t size = 1 + field(word, 10, 1);
    if (bit12) return kUnknown;
    return field(word, 11, 1) == 0 ? accesses(Kind::load, size, low, high)
                                   : accesses(Kind::store, size, 0, high, low);
  }
  if ((word & 3) == 1) {
    switch (funct3) {
      case 0: return computes(rd, rd);
      case 1: return xlen == 32 ? computes(kLink) : computes(rd, rd);
      case 2: return computes(rd);
      case 3: return computes(rd, rd == kStack ? kStack : 0);
      case 4: {
        const bool is_unary = field(word, 10, 2) != 3 || (bit12 && field(word, 5, 2) == 3);
        return computes(high, high, is_unary ? 0 : low);
      }
      case 5: return {};
      default: return branches(0, high);
    }
  }
  if (funct3 == 0) return computes(rd, rd);
  if (funct3 != 4) return compressed_access(funct3, xlen, rd, kStack, rs2);
  if (rs2 != 0) return computes(rd, bit12 ? rd : 0, rs2);
  return rd == 0 ? Decoded() : branches(bit12 ? kLink : 0, rd);
}

}  // namespace

Decoded decode(std::uint32_t word, unsigned xlen) {
  if ((word & 3) != 3) return decode_compressed(word, xlen);
  const Encoding* const encoding = find_encoding(word);
  if (encoding == nullptr) return decode_by_opcode(word);
  if (encoding->needs_rv64 && xlen == 32) {
    return encoding->size == 0 ? kUnknown : unsupported(encoding->name);
  }
  Decoded decoded = decode_listed(*encoding, word);
  decoded.ordering = ordering_of(*encoding, word);
  decoded.ordering.rcsc = decoded.ordering.is_annotated();
  return decoded;
}

}  // namespace i2e::riscv
