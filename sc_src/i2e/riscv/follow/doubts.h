#pragma once

#include <array>
#include <bitset>
#include <deque>
#include <unordered_map>

#include "i2e/base/finding.h"

namespace i2e::riscv {

// The bytes that something may have written unseen. A violation stands only if it does without the
// reads of those.
class Doubts {
 public:
  // Each takes why a violation among such reads is not decided. The first reason of a cause is
  // kept.
  void doubt_bytes(Addr address, std::uint64_t size, const Finding& why);
  void doubt_everything(const Finding& why);
  // Translation keeps an address's place in its page, and no more.
  void doubt_translated(Addr address, unsigned size, bool writes, const Finding& why);

  // Null if the bytes are beyond doubt.
  const Finding* about(Addr address, unsigned size) const;

 private:
  static constexpr Addr kPage = 4096;
  struct Doubleword {
    std::uint8_t lanes = 0;
    const Finding* why = nullptr;
  };

  const Finding* kept(const Finding& why);

  std::deque<Finding> reasons_;
  const Finding* everything_ = nullptr;
  const Finding* translation_ = nullptr;
  std::unordered_map<Addr, Doubleword> doublewords_;
  std::bitset<kPage> written_offsets_;
};

}  // namespace i2e::riscv
