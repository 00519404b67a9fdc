#pragma once

#include <optional>

#include "i2e/riscv/follow/follower.h"
#include "i2e/scoreboard.h"

namespace i2e::library {

// An instruction as the caller gave it. From RVFI, its address and data are as on the pins.
struct Reported {
  struct Masks {
    std::uint32_t read = 0;
    std::uint32_t write = 0;
  };

  i2e_instruction instruction = {};
  std::optional<Masks> rvfi;
  bool follows_gap = false;

  bool has(std::uint32_t flag) const { return (instruction.flags & flag) != 0; }
};

// Turns those into what the Follower takes, and learns on the way how the cores drive RVFI.
class Interpreter {
 public:
  // The record lasts until the next call.
  riscv::Retirement& interpret(const Reported& reported, riscv::Follower& follower);

  bool shows_requests = false;  // as in riscv::Habits

 private:
  void add_access(Addr address, bool writes, unsigned bytes, const std::uint64_t* data);
  void read_call(const Reported& reported);
  void read_rvfi(const i2e_instruction& pins, Reported::Masks masks, const riscv::Hart& hart);
  unsigned lane_of_narrow_load(const i2e_instruction& pins, std::uint32_t mask,
                               const riscv::Hart& hart) const;
  bool is_data_in_lanes(Word data, unsigned lane, std::optional<Word> operand);

  riscv::Retirement record_;
  riscv::Decoded decoded_;
  std::optional<bool> data_is_in_lanes_;  // where the address is exact
};

}  // namespace i2e::library
