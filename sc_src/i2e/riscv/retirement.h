#pragma once

// From what a core's retirement port shows to the events that the checkers take.

#include <array>
#include <span>
#include <string>
#include <vector>

#include "i2e/base/event.h"
#include "i2e/riscv/decoder.h"

namespace i2e::riscv {

struct Retirement {
  CoreId core = 0;
  std::uint32_t word = 0;
  unsigned xlen = 64;
  bool touches_memory = false;  // matters for an instruction that is not known
  bool has_read = true;         // false where the value went to x0, and is not shown
  bool has_written = true;      // false for an SC or a compare-and-swap that failed
  Addr address = 0;
  std::array<Word, 2> read = {};  // the second word is for amocas.q
  std::array<Word, 2> written = {};
  std::uint64_t pc = kAbsent;
  std::uint64_t time = kAbsent;
};

// Addresses that are no main memory, of which RVWMO says nothing.
class Devices {
 public:
  void add(Addr first, Addr last) { ranges_.push_back({first, last}); }
  bool contain(Addr address) const {
    for (const auto [first, last] : ranges_) {
      if (address >= first && address <= last) return true;
    }
    return false;
  }

 private:
  std::vector<std::array<Addr, 2>> ranges_;
};

// Appends the instruction's events, and returns "". For one that touches memory in a way that no
// event describes, it returns its name.
std::string add_events(const Retirement& retired, const Decoded& decoded, const Devices& devices,
                       std::vector<Event>& events);

// Why a run with such an instruction is not decided.
std::string unsupported_text(std::string_view name);

}  // namespace i2e::riscv
