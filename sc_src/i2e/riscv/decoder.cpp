#include "i2e/riscv/decoder.h"

#include "i2e/riscv/encoding.h"

namespace i2e::riscv {
namespace {

using Kind = EventKind;

constexpr Reg kLink = 1;
constexpr Reg kStack = 2;
constexpr Decoded kUnknown = {.special = Special::unknown};

constexpr Reg floating(Reg reg) { return kFirstFloat + reg; }

constexpr Decoded computes(Reg rd, Reg rs1 = 0, Reg rs2 = 0, Reg rs3 = 0) {
  return {.rd = rd, .rs = {rs1, rs2, rs3}};
}
constexpr Decoded branches(Reg link, Reg rs1, Reg rs2 = 0) {
  return {.kind = Kind::branch, .rd = link, .rs = {rs1, rs2}};
}
constexpr Decoded special(Special what, Reg rd = 0, Reg rs1 = 0, Reg rs2 = 0) {
  return {.special = what, .rd = rd, .rs = {rs1, rs2}};
}
constexpr Decoded loads(std::uint8_t size, Reg rd, Reg base, std::int32_t offset,
                        bool is_signed = true) {
  return {.kind = Kind::load,
          .size = size,
          .is_signed = is_signed,
          .rd = rd,
          .rs = {base},
          .offset = offset};
}
constexpr Decoded stores(std::uint8_t size, Reg data, Reg base, std::int32_t offset) {
  return {.kind = Kind::store, .size = size, .rs = {base, data}, .offset = offset};
}
constexpr Decoded unknown_access(std::string_view name, Reg base) {
  return {.special = Special::unknown, .rs = {base}, .name = name};
}

Op amo_op(std::uint32_t word) {
  constexpr std::array kByTopBits = {Op::add, Op::bit_xor, Op::bit_or,       Op::bit_and,
                                     Op::min, Op::max,     Op::min_unsigned, Op::max_unsigned};
  return word >> 27 == 1 ? Op::swap : kByTopBits[word >> 29];
}

Decoded decode_cache_block(std::uint32_t word) {
  const unsigned operation = word >> 20;
  if (operation == 1 || operation == 2) return special(Special::hint);
  return special(operation == 0 ? Special::block_invalidate : Special::block_zero, 0,
                 field(word, 15));
}

Decoded decode_listed(const Encoding& encoding, std::uint32_t word) {
  const Reg rd = field(word, 7), rs1 = field(word, 15), rs2 = field(word, 20);
  const std::uint8_t size = encoding.size;
  const std::int32_t load_offset = static_cast<std::int32_t>(word) >> 20;
  const std::int32_t store_offset = (load_offset & ~31) | rd;
  switch (encoding.form) {
    case Form::registers: return computes(rd, rs1, rs2);
    // An `ori` into x0 may be a prefetch.
    case Form::immediate:
      return (word & 0x7fff) == 0x6013 ? special(Special::hint) : computes(rd, rs1);
    case Form::upper: return computes(rd);
    // The manual carries dependencies through the floating-point CSRs alone, and i2e through none.
    case Form::csr: return special(Special::system, rd);
    case Form::jal: return special(Special::jump, rd);
    case Form::branch: return branches(0, rs1, rs2);
    case Form::jalr: return branches(rd, rs1);
    case Form::load: return loads(size, rd, rs1, load_offset, field(word, 14, 1) == 0);
    case Form::load_acquire: return loads(size, rd, rs1, 0);
    case Form::load_float: return loads(size, floating(rd), rs1, load_offset);
    case Form::store: return stores(size, rs2, rs1, store_offset);
    case Form::store_release: return stores(size, rs2, rs1, 0);
    case Form::store_float: return stores(size, floating(rs2), rs1, store_offset);
    case Form::lr: return {.kind = Kind::lr, .size = size, .rd = rd, .rs = {rs1}};
    case Form::sc: return {.kind = Kind::sc, .size = size, .rd = rd, .rs = {rs1, rs2}};
    case Form::amo:
      return {.kind = Kind::amo, .size = size, .op = amo_op(word), .rd = rd, .rs = {rs1, rs2}};
    case Form::cas:
      return {
          .kind = Kind::amo, .size = size, .op = Op::compare_swap, .rd = rd, .rs = {rs1, rs2, rd}};
    case Form::fence: return {.kind = Kind::fence};
    case Form::block: return decode_cache_block(word);
    case Form::pages:
    case Form::plain: break;
  }
  return special(Special::system);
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

// Only `vset*`, and the moves and counts of one group, write a scalar register.
Decoded decode_vector(std::uint32_t word) {
  constexpr unsigned kFloats = 1, kMasks = 2, kConfigure = 7, kToScalar = 0x10;
  const Reg rd = field(word, 7);
  const unsigned funct3 = field(word, 12, 3);
  if (funct3 == kConfigure) return computes(rd);
  if (word >> 26 != kToScalar) return {};
  return computes(funct3 == kFloats ? floating(rd) : funct3 == kMasks ? rd : 0);
}

Decoded decode_hypervisor_access(std::uint32_t word) {
  const std::uint8_t size = 1 << field(word, 26, 2);
  Decoded access = field(word, 25, 1) != 0
                       ? stores(size, field(word, 20), field(word, 15), 0)
                       : loads(size, field(word, 7), field(word, 15), 0, field(word, 20) == 0);
  access.is_guests = true;
  return access;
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
    case 0x57: return decode_vector(word);
    case 0x77: return {};  // vector cryptography
    case 0x07:
      return funct3 == 4 ? unknown_access("flq", 0) : special(Special::vector_load, 0, rs1);
    case 0x27:
      return funct3 == 4 ? unknown_access("fsq", 0) : special(Special::vector_store, 0, rs1);
    case 0x2f: return unknown_access("an atomic of another extension", rs1);
    case 0x73:
      if (funct3 == 0) return special(Special::system);
      return word >> 28 == 6 ? decode_hypervisor_access(word) : kUnknown;
    default: return kUnknown;
  }
}

// funct3 gives direction and format alike in the two quadrants that have loads and stores.
Decoded compressed_access(std::uint32_t word, const Dialect& dialect) {
  const unsigned funct3 = field(word, 13, 3), format = funct3 & 3;
  const bool is_single = format == 3 && dialect.xlen == 32 && !dialect.has_zclsd;
  const std::uint8_t size = format == 2 || is_single ? 4 : 8;
  const Reg file = format == 1 || is_single ? kFirstFloat : 0;
  // An offset's bits below the size are 0, and their places in the encoding hold its top bits.
  const auto unfolded = [size](unsigned bits) {
    return static_cast<std::int32_t>((bits & ~(size - 1U)) | (bits & (size - 1U)) << 6);
  };
  if ((word & 3) == 0) {
    const Reg base = 8 + field(word, 7, 3), reg = file + 8 + field(word, 2, 3);
    const unsigned low = size == 4 ? field(word, 6, 1) << 2 | field(word, 5, 1) : field(word, 5, 2);
    const std::int32_t offset = unfolded(field(word, 10, 3) << 3 | low);
    return funct3 < 4 ? loads(size, reg, base, offset) : stores(size, reg, base, offset);
  }
  if (funct3 >= 4) return stores(size, file + field(word, 2), kStack, unfolded(field(word, 7, 6)));
  return loads(size, file + field(word, 7), kStack,
               unfolded(field(word, 12, 1) << 5 | field(word, 2)));
}

// Zcb's bytes and halfwords.
Decoded compressed_narrow_access(std::uint32_t word) {
  if (field(word, 12, 1) != 0) return kUnknown;
  const Reg base = 8 + field(word, 7, 3), reg = 8 + field(word, 2, 3);
  const bool is_half = field(word, 10, 1) != 0, bit6 = field(word, 6, 1) != 0;
  const auto offset = static_cast<std::int32_t>(2 * field(word, 5, 1) + (!is_half && bit6 ? 1 : 0));
  return field(word, 11, 1) == 0 ? loads(is_half ? 2 : 1, reg, base, offset, is_half && bit6)
                                 : stores(is_half ? 2 : 1, reg, base, offset);
}

Decoded decode_zcmp(std::uint32_t word) {
  constexpr unsigned kFirstJumpWithLink = 32;
  if (field(word, 10, 3) == 0)
    return special(Special::jump, field(word, 2, 8) >= kFirstJumpWithLink ? kLink : 0);
  if (field(word, 10, 3) == 3 && field(word, 5, 1) != 0) return special(Special::move_pair);
  if (field(word, 11, 2) != 3 || field(word, 8, 1) != 0 || field(word, 4, 4) < 4) return kUnknown;
  return special(field(word, 9, 2) == 0 ? Special::push : Special::pop, kStack, kStack);
}

Decoded decode_compressed(std::uint32_t word, const Dialect& dialect) {
  const unsigned funct3 = field(word, 13, 3);
  const Reg rd = field(word, 7), rs2 = field(word, 2);
  const Reg high = 8 + field(word, 7, 3), low = 8 + field(word, 2, 3);
  const bool bit12 = field(word, 12, 1) != 0;
  if ((word & 3) == 0) {
    if (funct3 == 0) return computes(low, kStack);
    return funct3 == 4 ? compressed_narrow_access(word) : compressed_access(word, dialect);
  }
  if ((word & 3) == 1) {
    switch (funct3) {
      case 0: return computes(rd, rd);
      case 1: return dialect.xlen == 32 ? special(Special::jump, kLink) : computes(rd, rd);
      case 2: return computes(rd);
      // With an immediate of 0 it is a c.mop, such as the push of a shadow stack.
      case 3: return !bit12 && rs2 == 0 ? kUnknown : computes(rd, rd == kStack ? kStack : 0);
      case 4: {
        const bool is_unary = field(word, 10, 2) != 3 || (bit12 && field(word, 5, 2) == 3);
        return computes(high, high, is_unary ? 0 : low);
      }
      case 5: return special(Special::jump);
      default: return branches(0, high);
    }
  }
  if (funct3 == 0) return computes(rd, rd);
  if (funct3 == 5 && dialect.has_zcmp) return decode_zcmp(word);
  if (funct3 != 4) return compressed_access(word, dialect);
  if (rs2 != 0) return computes(rd, bit12 ? rd : 0, rs2);
  return rd == 0 ? special(Special::system) : branches(bit12 ? kLink : 0, rd);
}

}  // namespace

Decoded decode(std::uint32_t word, const Dialect& dialect) {
  if (length_of(word) == 2) return decode_compressed(word, dialect);
  const Encoding* const encoding = find_encoding(word);
  if (encoding == nullptr) return decode_by_opcode(word);
  // Zilsd gives RV32 `ld` and `sd`, on a pair of registers.
  const bool is_pair =
      encoding->size == 8 && (encoding->form == Form::load || encoding->form == Form::store);
  if (encoding->needs_rv64 && dialect.xlen == 32 && !is_pair)
    return encoding->size == 0 ? kUnknown : unknown_access(encoding->name, 0);
  Decoded decoded = decode_listed(*encoding, word);
  decoded.ordering = ordering_of(*encoding, word);
  decoded.ordering.rcsc = decoded.ordering.is_annotated();
  return decoded;
}

}  // namespace i2e::riscv
