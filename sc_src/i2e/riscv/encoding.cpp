#include "i2e/riscv/encoding.h"

#include <array>
#include <deque>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <vector>

namespace i2e::riscv {
namespace {

using Bits = std::uint32_t;
using enum Form;
using enum Extension;

constexpr Bits kOpcode = 0x7f, kFunct3 = 0x707f, kFunct7 = 0xfe00707f, kFunct6 = 0xfc00707f;
constexpr Bits kFunct5 = 0xf800707f, kRd = 0xf80, kRs2 = 0x1f00000, kWhole = ~Bits{0};
constexpr Bits kAq = 1 << 26, kRl = 1 << 25, kTso = Bits{8} << 28;
constexpr Bits kAtomic = 0x2f;
constexpr bool kRv64 = true;

constexpr Bits code(Bits opcode, Bits funct3, Bits funct7 = 0) {
  return opcode | funct3 << 12 | funct7 << 25;
}

constexpr auto kListed = std::to_array<Encoding>({
    {"lui", 0x37, kOpcode, upper},
    {"auipc", 0x17, kOpcode, upper},
    {"jal", 0x6f, kOpcode, jal},
    {"jalr", code(0x67, 0), kFunct3, jalr},
    {"beq", code(0x63, 0), kFunct3, branch},
    {"bne", code(0x63, 1), kFunct3, branch},
    {"blt", code(0x63, 4), kFunct3, branch},
    {"bge", code(0x63, 5), kFunct3, branch},
    {"bltu", code(0x63, 6), kFunct3, branch},
    {"bgeu", code(0x63, 7), kFunct3, branch},
    {"lb", code(0x03, 0), kFunct3, load, i, 1},
    {"lh", code(0x03, 1), kFunct3, load, i, 2},
    {"lw", code(0x03, 2), kFunct3, load, i, 4},
    {"ld", code(0x03, 3), kFunct3, load, i, 8, kRv64},
    {"lbu", code(0x03, 4), kFunct3, load, i, 1},
    {"lhu", code(0x03, 5), kFunct3, load, i, 2},
    {"lwu", code(0x03, 6), kFunct3, load, i, 4, kRv64},
    {"sb", code(0x23, 0), kFunct3, store, i, 1},
    {"sh", code(0x23, 1), kFunct3, store, i, 2},
    {"sw", code(0x23, 2), kFunct3, store, i, 4},
    {"sd", code(0x23, 3), kFunct3, store, i, 8, kRv64},
    {"flh", code(0x07, 1), kFunct3, load_float, zfh, 2},
    {"flw", code(0x07, 2), kFunct3, load_float, f, 4},
    {"fld", code(0x07, 3), kFunct3, load_float, d, 8},
    {"fsh", code(0x27, 1), kFunct3, store_float, zfh, 2},
    {"fsw", code(0x27, 2), kFunct3, store_float, f, 4},
    {"fsd", code(0x27, 3), kFunct3, store_float, d, 8},
    {"addi", code(0x13, 0), kFunct3, immediate},
    {"slti", code(0x13, 2), kFunct3, immediate},
    {"sltiu", code(0x13, 3), kFunct3, immediate},
    {"xori", code(0x13, 4), kFunct3, immediate},
    {"ori", code(0x13, 6), kFunct3, immediate},
    {"andi", code(0x13, 7), kFunct3, immediate},
    {"slli", code(0x13, 1, 0), kFunct6, immediate},
    {"srli", code(0x13, 5, 0), kFunct6, immediate},
    {"srai", code(0x13, 5, 0x20), kFunct6, immediate},
    {"addiw", code(0x1b, 0), kFunct3, immediate, i, 0, kRv64},
    {"slliw", code(0x1b, 1, 0), kFunct7, immediate, i, 0, kRv64},
    {"srliw", code(0x1b, 5, 0), kFunct7, immediate, i, 0, kRv64},
    {"sraiw", code(0x1b, 5, 0x20), kFunct7, immediate, i, 0, kRv64},
    {"add", code(0x33, 0, 0), kFunct7, registers},
    {"sub", code(0x33, 0, 0x20), kFunct7, registers},
    {"sll", code(0x33, 1, 0), kFunct7, registers},
    {"slt", code(0x33, 2, 0), kFunct7, registers},
    {"sltu", code(0x33, 3, 0), kFunct7, registers},
    {"xor", code(0x33, 4, 0), kFunct7, registers},
    {"srl", code(0x33, 5, 0), kFunct7, registers},
    {"sra", code(0x33, 5, 0x20), kFunct7, registers},
    {"or", code(0x33, 6, 0), kFunct7, registers},
    {"and", code(0x33, 7, 0), kFunct7, registers},
    {"addw", code(0x3b, 0, 0), kFunct7, registers, i, 0, kRv64},
    {"subw", code(0x3b, 0, 0x20), kFunct7, registers, i, 0, kRv64},
    {"sllw", code(0x3b, 1, 0), kFunct7, registers, i, 0, kRv64},
    {"srlw", code(0x3b, 5, 0), kFunct7, registers, i, 0, kRv64},
    {"sraw", code(0x3b, 5, 0x20), kFunct7, registers, i, 0, kRv64},
    {"mul", code(0x33, 0, 1), kFunct7, registers, m},
    {"mulh", code(0x33, 1, 1), kFunct7, registers, m},
    {"mulhsu", code(0x33, 2, 1), kFunct7, registers, m},
    {"mulhu", code(0x33, 3, 1), kFunct7, registers, m},
    {"div", code(0x33, 4, 1), kFunct7, registers, m},
    {"divu", code(0x33, 5, 1), kFunct7, registers, m},
    {"rem", code(0x33, 6, 1), kFunct7, registers, m},
    {"remu", code(0x33, 7, 1), kFunct7, registers, m},
    {"mulw", code(0x3b, 0, 1), kFunct7, registers, m, 0, kRv64},
    {"divw", code(0x3b, 4, 1), kFunct7, registers, m, 0, kRv64},
    {"divuw", code(0x3b, 5, 1), kFunct7, registers, m, 0, kRv64},
    {"remw", code(0x3b, 6, 1), kFunct7, registers, m, 0, kRv64},
    {"remuw", code(0x3b, 7, 1), kFunct7, registers, m, 0, kRv64},
    {"csrrw", code(0x73, 1), kFunct3, csr, zicsr},
    {"csrrs", code(0x73, 2), kFunct3, csr, zicsr},
    {"csrrc", code(0x73, 3), kFunct3, csr, zicsr},
    {"csrrwi", code(0x73, 5), kFunct3, csr, zicsr},
    {"csrrsi", code(0x73, 6), kFunct3, csr, zicsr},
    {"csrrci", code(0x73, 7), kFunct3, csr, zicsr},
    {"fence", code(0x0f, 0), kFunct3, fence},
    {"fence.i", code(0x0f, 1), kFunct3, plain, zifencei},
    {"ecall", 0x00000073, kWhole},
    {"ebreak", 0x00100073, kWhole},
    {"mret", 0x30200073, kWhole},
    {"wfi", 0x10500073, kWhole},
    {"sfence.vma", code(0x73, 0, 9), kFunct7 | kRd, pages},
    {"cbo.inval", code(0x0f, 2), kFunct7 | kRs2 | kRd, block, zicbom},
    {"cbo.clean", code(0x0f, 2) | 1 << 20, kFunct7 | kRs2 | kRd, block, zicbom},
    {"cbo.flush", code(0x0f, 2) | 2 << 20, kFunct7 | kRs2 | kRd, block, zicbom},
    {"cbo.zero", code(0x0f, 2) | 4 << 20, kFunct7 | kRs2 | kRd, block, zicboz},
    {"amocas.q", code(kAtomic, 4, 5 << 2), kFunct5, cas, zacas, 16, kRv64},
});

// The listed encodings and the atomics at each of their widths, with an index by opcode and funct3.
class Table {
 public:
  Table() : rows(kListed.begin(), kListed.end()) {
    for (Bits width = 0; width < 4; ++width) add_atomics(width);
    for (const Encoding& row : rows) {
      by_name[row.name] = &row;
      for (Bits funct3 = 0; funct3 < 8; ++funct3) {
        const Bits word = (row.match & kOpcode) | funct3 << 12;
        if (((word ^ row.match) & row.mask & kFunct3) == 0) index[bucket(word)].push_back(&row);
      }
    }
  }

  static Bits bucket(Bits word) { return (word >> 2 & 31) | (word >> 12 & 7) << 5; }

  std::vector<Encoding> rows;
  std::unordered_map<std::string_view, const Encoding*> by_name;
  std::array<std::vector<const Encoding*>, 256> index;

 private:
  void add_atomics(Bits width) {
    const std::string letter(1, "bhwd"[width]);
    const auto add = [&](std::string name, Bits funct5, Form form, Extension extension,
                         Bits also_zero = 0, Bits also_one = 0) {
      rows.push_back({names_.emplace_back(std::move(name)),
                      code(kAtomic, width, funct5 << 2) | also_one, kFunct5 | also_zero | also_one,
                      form, extension, static_cast<std::uint8_t>(1 << width),
                      width == 3 && form != cas});
    };
    const bool is_narrow = width < 2;
    for (const auto& [name, funct5] : {std::pair<const char*, Bits>{"amoadd.", 0},
                                       {"amoswap.", 1},
                                       {"amoxor.", 4},
                                       {"amoor.", 8},
                                       {"amoand.", 12},
                                       {"amomin.", 16},
                                       {"amomax.", 20},
                                       {"amominu.", 24},
                                       {"amomaxu.", 28}}) {
      add(name + letter, funct5, amo, is_narrow ? zabha : a);
    }
    add("amocas." + letter, 5, cas, is_narrow ? zabha : zacas);
    add('l' + letter + ".aq", 6, load_acquire, zalasr, kRs2, kAq);
    add('s' + letter + ".rl", 7, store_release, zalasr, kRd, kRl);
    if (is_narrow) return;
    add("lr." + letter, 2, lr, a, kRs2);
    add("sc." + letter, 3, sc, a);
  }

  std::deque<std::string> names_;
};

const Table& table() {
  static const Table instance;
  return instance;
}

// Bits [high:low] of `imm`, moved to start at bit `to`.
constexpr Bits place(std::int32_t imm, unsigned high, unsigned low, unsigned to) {
  return (static_cast<Bits>(imm) >> low & ((Bits{2} << (high - low)) - 1)) << to;
}

}  // namespace

std::span<const Encoding> all_encodings() { return table().rows; }

const Encoding* find_encoding(std::string_view name) {
  const auto found = table().by_name.find(name);
  return found == table().by_name.end() ? nullptr : found->second;
}

const Encoding* find_encoding(std::uint32_t word) {
  for (const Encoding* row : table().index[Table::bucket(word)]) {
    if ((word & row->mask) == row->match) return row;
  }
  return nullptr;
}

bool fits(const Encoding& encoding, std::int64_t imm) {
  const auto is_signed = [imm](int bits) {
    return imm >= -(1 << (bits - 1)) && imm < 1 << (bits - 1);
  };
  switch (encoding.form) {
    case immediate:
      if (encoding.mask == kFunct3) return is_signed(12);
      return imm >= 0 && imm < (encoding.mask == kFunct6 ? 64 : 32);
    case jalr:
    case load:
    case store:
    case load_float:
    case store_float: return is_signed(12);
    case upper: return imm >= 0 && imm < 1 << 20;
    case csr: return imm >= 0 && imm < 1 << 12;
    case branch: return is_signed(13) && imm % 2 == 0;
    case jal: return is_signed(21) && imm % 2 == 0;
    default: return imm == 0;
  }
}

std::uint32_t encode(const Encoding& encoding, const Fields& fields) {
  const std::int32_t imm = fields.imm;
  if (!fits(encoding, imm)) {
    throw std::out_of_range(std::to_string(imm) + " does not fit " + std::string(encoding.name));
  }
  const Bits rd = fields.rd << 7, rs1 = fields.rs1 << 15, rs2 = fields.rs2 << 20;
  const Ordering order = fields.ordering;
  const Bits operands = [&]() -> Bits {
    switch (encoding.form) {
      case registers: return rd | rs1 | rs2;
      case immediate:
      case jalr:
      case load:
      case load_float:
      case csr: return rd | rs1 | place(imm, 11, 0, 20);
      case upper: return rd | place(imm, 19, 0, 12);
      case store:
      case store_float: return rs1 | rs2 | place(imm, 4, 0, 7) | place(imm, 11, 5, 25);
      case branch:
        return rs1 | rs2 | place(imm, 11, 11, 7) | place(imm, 4, 1, 8) | place(imm, 10, 5, 25) |
               place(imm, 12, 12, 31);
      case jal:
        return rd | place(imm, 19, 12, 12) | place(imm, 11, 11, 20) | place(imm, 10, 1, 21) |
               place(imm, 20, 20, 31);
      case fence: return order.tso ? kTso | 0x33 << 20 : order.pred << 24 | order.succ << 20;
      case plain: return 0;
      default: return rd | rs1 | rs2 | (order.acquire ? kAq : 0) | (order.release ? kRl : 0);
    }
  }();
  return encoding.match | (operands & ~encoding.mask);
}

Ordering ordering_of(const Encoding& encoding, std::uint32_t word) {
  if (encoding.form == fence) {
    // Any other use of the mode field is reserved, and orders as a plain fence.
    return {.pred = static_cast<std::uint8_t>(word >> 24 & 15),
            .succ = static_cast<std::uint8_t>(word >> 20 & 15),
            .tso = word >> 20 == (kTso >> 20 | 0x33)};
  }
  if ((word & kOpcode) != kAtomic) return {};
  return {.acquire = (word & kAq) != 0, .release = (word & kRl) != 0};
}

}  // namespace i2e::riscv
