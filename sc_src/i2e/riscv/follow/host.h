#pragma once

#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "i2e/base/types.h"

namespace i2e::riscv {

// The host of a simulator, which serves a hart's system calls through the words `tohost` and
// `fromhost` (HTIF) and writes memory unseen. Without their addresses, it knows the two by one
// whole call: a block that starts with a call's number, a pointer to it, and an answer of 1 beside
// that.
class Host {
 public:
  struct Bytes {
    Addr address;
    std::uint64_t size;
  };

  void set_words(std::optional<Addr> tohost, std::optional<Addr> fromhost);
  bool owns(Addr address) const { return address - tohost_ < 8 || address - fromhost_ < 8; }

  void see_store(CoreId core, Addr address, Word value);
  // Returns what the host has written, if this load shows that a call has ended.
  std::vector<Bytes> see_load(CoreId core, Addr address, Word value);

 private:
  static constexpr Addr kNowhere = ~Addr{0} - 8;
  struct Caller {
    std::array<std::pair<Addr, Word>, 24> stores = {};  // a ring
    unsigned count = 0;
    Addr mailbox = kNowhere;  // where it put the pointer
    Addr polled = kNowhere;
    std::vector<Bytes> answer;

    std::optional<Word> stored_at(Addr address) const;
  };

  Addr tohost_ = kNowhere;
  Addr fromhost_ = kNowhere;
  std::vector<Caller> callers_;
};

}  // namespace i2e::riscv
