#pragma once

#include <cstdint>
#include <string_view>

#include "i2e/program/instruction.h"

namespace i2e::reader::riscv {

// The operands of an instruction, and what is done with them.
enum class Format : std::uint8_t {
  load,       // rd, offset(rs)
  store,      // rs2, offset(rs1)
  lr,         // rd, (rs)
  sc,         // rd, rs2, (rs1)
  amo,        // rd, rs2, (rs1)
  registers,  // rd, rs1, rs2
  registers_swapped,
  immediate,  // rd, rs, imm
  unary,      // rd, rs: rs op `implied`
  unary_swapped,
  branch,  // rs1, rs2, label
  branch_swapped,
  branch_zero,  // rs, label
  branch_zero_swapped,
  li,
  la,
  lui,
  auipc,
  j,
  jal,
  jr,
  jalr,
  ret,
  nop,
  fence,
  fence_tso,
  fence_i,
};

struct Mnemonic {
  std::string_view name;
  Format format;
  Op op = Op::add;
  std::uint8_t size = 8;
  bool sign_extend = true;
  std::int8_t implied = 0;
};

using enum Format;

// The common ones come first. Atomics are listed without their size.
inline constexpr Mnemonic kMnemonics[] = {
    {"lw", load, {}, 4},
    {"sw", store, {}, 4},
    {"fence", fence},
    {"ori", immediate, Op::bit_or},
    {"xor", registers, Op::bit_xor},
    {"add", registers, Op::add},
    {"bne", branch, Op::not_equal},
    {"li", li},
    {"ld", load},
    {"sd", store},
    {"lr", lr},
    {"sc", sc},
    {"lb", load, {}, 1},
    {"lh", load, {}, 2},
    {"lbu", load, {}, 1, false},
    {"lhu", load, {}, 2, false},
    {"lwu", load, {}, 4, false},
    {"sb", store, {}, 1},
    {"sh", store, {}, 2},
    {"amoswap", amo, Op::swap},
    {"amoadd", amo, Op::add},
    {"amoand", amo, Op::bit_and},
    {"amoor", amo, Op::bit_or},
    {"amoxor", amo, Op::bit_xor},
    {"amomin", amo, Op::min},
    {"amomax", amo, Op::max},
    {"amominu", amo, Op::min_unsigned},
    {"amomaxu", amo, Op::max_unsigned},
    {"amocas", amo, Op::compare_swap},
    {"fence.tso", fence_tso},
    {"fence.i", fence_i},
    {"sub", registers, Op::sub},
    {"and", registers, Op::bit_and},
    {"or", registers, Op::bit_or},
    {"sll", registers, Op::shift_left},
    {"srl", registers, Op::shift_right},
    {"sra", registers, Op::shift_right_signed},
    {"slt", registers, Op::less},
    {"sltu", registers, Op::less_unsigned},
    {"sgt", registers_swapped, Op::less},
    {"sgtu", registers_swapped, Op::less_unsigned},
    {"mul", registers, Op::mul},
    {"mulh", registers, Op::mul_high},
    {"mulhu", registers, Op::mul_high_unsigned},
    {"mulhsu", registers, Op::mul_high_signed_unsigned},
    {"div", registers, Op::div},
    {"divu", registers, Op::div_unsigned},
    {"rem", registers, Op::rem},
    {"remu", registers, Op::rem_unsigned},
    {"addw", registers, Op::add, 4},
    {"subw", registers, Op::sub, 4},
    {"sllw", registers, Op::shift_left, 4},
    {"srlw", registers, Op::shift_right, 4},
    {"sraw", registers, Op::shift_right_signed, 4},
    {"mulw", registers, Op::mul, 4},
    {"divw", registers, Op::div, 4},
    {"divuw", registers, Op::div_unsigned, 4},
    {"remw", registers, Op::rem, 4},
    {"remuw", registers, Op::rem_unsigned, 4},
    {"addi", immediate, Op::add},
    {"andi", immediate, Op::bit_and},
    {"xori", immediate, Op::bit_xor},
    {"slti", immediate, Op::less},
    {"sltiu", immediate, Op::less_unsigned},
    {"slli", immediate, Op::shift_left},
    {"srli", immediate, Op::shift_right},
    {"srai", immediate, Op::shift_right_signed},
    {"addiw", immediate, Op::add, 4},
    {"slliw", immediate, Op::shift_left, 4},
    {"srliw", immediate, Op::shift_right, 4},
    {"sraiw", immediate, Op::shift_right_signed, 4},
    {"mv", unary},
    {"not", unary, Op::bit_xor, 8, true, -1},
    {"neg", unary_swapped, Op::sub},
    {"negw", unary_swapped, Op::sub, 4},
    {"sext.b", unary, Op::add, 1},
    {"sext.h", unary, Op::add, 2},
    {"sext.w", unary, Op::add, 4},
    {"zext.b", unary, Op::add, 1, false},
    {"zext.h", unary, Op::add, 2, false},
    {"zext.w", unary, Op::add, 4, false},
    {"seqz", unary, Op::equal},
    {"snez", unary, Op::not_equal},
    {"sltz", unary, Op::less},
    {"sgtz", unary_swapped, Op::less},
    {"beq", branch, Op::equal},
    {"blt", branch, Op::less},
    {"bge", branch, Op::greater_equal},
    {"bltu", branch, Op::less_unsigned},
    {"bgeu", branch, Op::greater_equal_unsigned},
    {"bgt", branch_swapped, Op::less},
    {"ble", branch_swapped, Op::greater_equal},
    {"bgtu", branch_swapped, Op::less_unsigned},
    {"bleu", branch_swapped, Op::greater_equal_unsigned},
    {"beqz", branch_zero, Op::equal},
    {"bnez", branch_zero, Op::not_equal},
    {"bltz", branch_zero, Op::less},
    {"bgez", branch_zero, Op::greater_equal},
    {"bgtz", branch_zero_swapped, Op::less},
    {"blez", branch_zero_swapped, Op::greater_equal},
    {"la", la},
    {"lla", la},
    {"lui", lui},
    {"auipc", auipc},
    {"j", j},
    {"tail", j},
    {"jal", jal},
    {"call", jal},
    {"jr", jr},
    {"jalr", jalr},
    {"ret", ret},
    {"nop", nop},
    {"pause", nop},
};

}  // namespace i2e::reader::riscv
