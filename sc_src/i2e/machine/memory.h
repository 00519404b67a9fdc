#pragma once

#include <array>
#include <vector>

#include "i2e/machine/message.h"
#include "i2e/program/program.h"

namespace i2e {

// The monolithic memory of CCM and HMB, with each core's reservation. Any address can be read.
class Memory {
 public:
  struct Doubleword {
    Addr address = 0;
    Word value = 0;
    bool used = false;
    // Most are only ever written at one size, so a tag stands for its lanes up to the next one's.
    Extent::Lanes has_tag = 1;
    std::array<Tag, 8> tags = {kInitialTag};

    // Of the store that wrote all these bytes, or kNoTag.
    Tag tag_of(Extent bytes) const;
    void write(Extent bytes, Word data, Tag tag);
  };

  void reset(const Program& program);

  // Carries out a request in one step.
  Response serve(const Request& request);

  const Doubleword& around(Addr address) const { return words_[probe(address & ~Addr{7})]; }
  // Of the location that starts at `address`, or else of the doubleword there.
  Word peek(const Program& program, Addr address) const;
  // The bytes of the core's reservation; none if it has fallen.
  Extent reservation(CoreId core) const {
    return has(reservers_, core) ? reservations_[core] : Extent();
  }

 private:
  std::size_t probe(Addr doubleword) const;
  void put(Extent bytes, Word value, Tag tag);
  void write(const Request& request, Word value);

  // Open addressing in a vector: a search copies the state without allocating.
  std::vector<Doubleword> words_ = std::vector<Doubleword>(2);
  std::size_t used_ = 0;
  std::vector<Extent> reservations_;
  Mask reservers_ = 0;
};

}  // namespace i2e
