#pragma once

#include <bitset>
#include <optional>
#include <string>

#include "bus/memory.h"
#include "i2e/base/address_range.h"
#include "i2e/base/finding.h"
#include "i2e/base/random.h"

namespace i2e::bus {

// What a bus allows and a design may not bear, or may not have.
enum Freedom : std::uint8_t {
  kStalls,
  kReordering,    // of responses with different IDs
  kInterleaving,  // of their beats
  kBursts,
  kWrapBursts,
  kFixedBursts,
  kNarrowBursts,
  kCacheable,
  kExclusives,
  kAtomics,      // AXI5's
  kByteEnables,  // TLM's
  kFreedomCount
};
using Freedoms = std::bitset<kFreedomCount>;

std::string_view name_of(Freedom freedom);
// All but these. Throws InputError for a name that none has.
Freedoms freedoms_without(const std::vector<std::string>& names);

// What all ports of one design share.
class Surroundings {
 public:
  Memory memory;
  Random random;
  Freedoms may = Freedoms().set();
  AddressRanges ranges;  // that the design uses
  std::uint64_t cycle = 0;
  std::optional<Finding> breach;  // the first

  // The mood says how slow and how disorderly the ports are, and lasts a few hundred cycles.
  void start(std::uint64_t seed);
  void tick() {
    if (++cycle >= mood_end_) change_mood();
  }

  // A cycle that lies a latency ahead.
  std::uint64_t later() { return cycle + (longest_ == 0 ? 0 : random.below(1 + longest_)); }
  bool stalls() { return stall_percent_ != 0 && random.percent(stall_percent_); }
  // A subordinate may wait for a valid before it is ready.
  bool waits_for_valid() const { return waits_for_valid_; }
  bool interleaves() const { return interleaves_; }

  void note_breach(const std::string& port, std::string_view rule);

 private:
  void change_mood();

  std::uint64_t mood_end_ = 0;
  unsigned longest_ = 0;
  unsigned stall_percent_ = 0;
  bool waits_for_valid_ = false;
  bool interleaves_ = false;
};

// Tells when a request changes, or goes away, while it waits to be taken.
class Steadiness {
 public:
  // `digest` is called only where it matters, and gives a number that stands for the request.
  template <class Digest>
  bool holds(bool is_offered, bool is_taken, Digest digest) {
    const bool waits = is_offered && !is_taken;
    if (!waits && !waiting_) return true;
    const std::optional<Word> now = is_offered ? std::optional<Word>(digest()) : std::nullopt;
    const bool is_same = !waiting_ || waiting_ == now;
    waiting_ = waits ? now : std::nullopt;
    return is_same;
  }

 private:
  std::optional<Word> waiting_;
};

inline Word digest_of(std::initializer_list<Word> fields) {
  Word digest = 0;
  for (const Word field : fields) digest = Random::derive(digest, field);
  return digest;
}

}  // namespace i2e::bus
