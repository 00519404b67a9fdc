#pragma once

#include <cstdint>

namespace i2e {

// What a RISC-V instruction says of order: the sets of a fence, or the annotations of an access.
struct Ordering {
  // The members of a set, as `fence` encodes them.
  static constexpr std::uint8_t kW = 1, kR = 2, kO = 4, kI = 8, kRW = kR | kW;
  // 0 for any other letter.
  static constexpr std::uint8_t member(char letter) {
    const int lower = letter | 0x20;
    return lower == 'w' ? kW : lower == 'r' ? kR : lower == 'o' ? kO : lower == 'i' ? kI : 0;
  }

  std::uint8_t pred : 4 = 0;
  std::uint8_t succ : 4 = 0;
  bool tso : 1 = false;  // fence.tso, which leaves out the order of a store before a load
  bool acquire : 1 = false;
  bool release : 1 = false;
  bool rcsc : 1 = false;  // of a plain access's annotations; an atomic's always are
  // On a Commit or Reconcile of a program: it stands for a RISC-V fence or annotation, and so means
  // nothing more to RISC-V's own models.
  bool lowered : 1 = false;

  constexpr bool is_fence() const { return pred != 0 && succ != 0; }
  constexpr bool is_annotated() const { return acquire || release; }
  bool operator==(const Ordering&) const = default;
};

}  // namespace i2e
