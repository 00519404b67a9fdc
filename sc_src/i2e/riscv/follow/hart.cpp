#include "i2e/riscv/follow/hart.h"

#include <algorithm>

namespace i2e::riscv {
namespace {

enum Csr : std::uint16_t {
  kStvec = 0x105,
  kSenvcfg = 0x10a,
  kSatp = 0x180,
  kVstvec = 0x205,
  kVsatp = 0x280,
  kMstatus = 0x300,
  kMtvec = 0x305,
  kMenvcfg = 0x30a,
  kHenvcfg = 0x60a,
  kHgatp = 0x680,
  kMseccfg = 0x747,
  kVl = 0xc20,
  kVtype = 0xc21,
};

constexpr Word kMprv = 1 << 17;
constexpr Word kPointerMasking = Word{3} << 32;

}  // namespace

void Hart::write_csr(unsigned csr, std::optional<Word> value, unsigned xlen) {
  // What is not known may have any bit set.
  const Word bits = value.value_or(~Word{0});
  const bool has_mode = bits >> (xlen == 32 ? 31 : 60) != 0;
  switch (csr) {
    case kSatp: paging_ = has_mode ? Paging::on : Paging::off; break;
    case kVsatp:
    case kHgatp: has_guests_ |= has_mode; break;
    case kMstatus: modifies_privilege_ = (bits & kMprv) != 0; break;
    case kMseccfg: masks_own_pointers_ = xlen == 64 && (bits & kPointerMasking) != 0; break;
    case kSenvcfg:
    case kMenvcfg:
    case kHenvcfg: masks_pointers_ |= xlen == 64 && (bits & kPointerMasking) != 0; break;
    case kStvec:
    case kVstvec:
    case kMtvec: trap_vectors_[(csr >> 8) - 1] = bits; break;
    case kVl: vl = value; break;
    case kVtype: vtype = value; break;
    default: break;
  }
}

void Hart::follow_csrs(const Retirement& retired, const Decoded& decoded) {
  const std::uint32_t word = retired.word;
  constexpr unsigned kWrite = 1, kSet = 2, kByConstant = 4;
  const unsigned funct3 = field(word, 12, 3), csr = word >> 20, source = field(word, 15);
  if (!retired.trapped && (word & 0x707f) == 0x7057) {
    vl = decoded.rd != 0                  ? retired.result_in(decoded.rd)
         : source == 0 && word >> 30 != 3 ? vl
                                          : std::nullopt;
    vtype = word >> 30 == 2 ? value_of(field(word, 20)) : field(word, 20, 10);
  } else if (!retired.trapped && decoded.special == Special::system && (word & 0x7f) == 0x73 &&
             funct3 != 0) {
    // For a log that shows no CSR. One that does sets it right below.
    const std::optional<Word> operand = (funct3 & kByConstant) != 0 ? source : value_of(source);
    std::optional<Word> old = decoded.rd != 0 ? retired.result_in(decoded.rd) : std::nullopt;
    if (!old && csr == kMstatus) old = modifies_privilege_ ? kMprv : 0;
    if (funct3 % 4 == kWrite) {
      write_csr(csr, operand, retired.xlen);
    } else if (old && funct3 % 4 != kSet) {
      write_csr(csr, *old & ~operand.value_or(0), retired.xlen);
    } else if (funct3 % 4 == kSet && (old || source != 0)) {
      write_csr(csr, old.value_or(0) | operand.value_or(~Word{0}), retired.xlen);
    }
  }
  for (const auto& [number, value] : retired.csrs) write_csr(number, value, retired.xlen);
}

// A log that shows no mode is taken to be in machine mode until paging is turned on.
bool Hart::may_translate(const Retirement& retired) const {
  const bool has_means = paging_ == Paging::on || has_guests_ || masks_pointers_;
  if (!retired.privilege) return has_means || masks_own_pointers_;
  if (*retired.privilege == kMachineMode && !modifies_privilege_) return masks_own_pointers_;
  return has_means || paging_ == Paging::unknown;
}

bool Hart::takes_traps_at(Addr pc) const {
  constexpr Addr kVectorBytes = 256;
  return std::ranges::any_of(trap_vectors_, [pc](Addr vector) {
    return vector == ~Addr{0} || pc - (vector & ~Addr{3}) < ((vector & 1) != 0 ? kVectorBytes : 1);
  });
}

}  // namespace i2e::riscv
