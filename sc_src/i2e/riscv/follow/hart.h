#pragma once

#include <array>
#include <optional>
#include <vector>

#include "i2e/riscv/follow/retirement.h"

namespace i2e::riscv {

// A hart's registers and modes. Each is unknown until the run shows it.
class Hart {
 public:
  std::optional<Word> value_of(unsigned reg) const {
    return reg < values_.size() && (known_ >> reg & 1) != 0 ? std::optional(values_[reg])
                                                            : std::nullopt;
  }
  void set(unsigned reg, std::optional<Word> value) {
    if (reg == 0 || reg >= values_.size()) return;
    values_[reg] = value.value_or(0);
    known_ = (known_ & ~(Word{1} << reg)) | Word{value.has_value()} << reg;
  }
  void forget_registers() { known_ = 1; }

  // Before the instruction's own results are set.
  void follow_csrs(const Retirement& retired, const Decoded& decoded);
  // Whether the address of an access now may not be the physical one.
  bool may_translate(const Retirement& retired) const;
  bool takes_traps_at(Addr pc) const;

  std::optional<Word> vl;
  std::optional<Word> vtype;
  std::vector<std::uint8_t> mask;  // v0, or empty

 private:
  void write_csr(unsigned csr, std::optional<Word> value, unsigned xlen);

  std::array<Word, 64> values_ = {};
  Word known_ = 1;
  enum class Paging : std::uint8_t { unknown, off, on } paging_ = Paging::unknown;
  bool has_guests_ = false;
  bool modifies_privilege_ = false;  // mstatus.MPRV
  bool masks_pointers_ = false;      // below machine mode
  bool masks_own_pointers_ = false;
  std::array<Addr, 3> trap_vectors_ = {};
};

}  // namespace i2e::riscv
