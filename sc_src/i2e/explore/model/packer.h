#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "i2e/explore/state_set.h"
#include "i2e/model/state.h"

namespace i2e::model {

// Writes each word of a state as its difference from the initial state, seven bits to a byte. Most
// words then take one byte.
class Packer {
 public:
  explicit Packer(State initial) : base_(std::move(initial)) {}

  // The result lasts until the next call.
  StateSet::Bytes pack(const State& state) {
    if (base_.size() < state.size()) base_.resize(state.size());
    if (bytes_.size() < kMaxWordBytes * state.size()) bytes_.resize(kMaxWordBytes * base_.size());
    std::uint8_t* out = bytes_.data();
    const Word* base = base_.data();
    for (const Word word : state) {
      Word rest = word ^ *base++;
      for (; rest >= kMore; rest >>= 7) *out++ = rest | kMore;
      *out++ = rest;
    }
    return {bytes_.data(), out};
  }

  void unpack(StateSet::Bytes bytes, State& state) const {
    state.resize(base_.size());
    std::size_t size = 0;
    for (auto in = bytes.begin(); in != bytes.end(); ++size) {
      Word word = 0;
      unsigned shift = 0;
      for (; *in >= kMore; shift += 7) word |= (*in++ - kMore) << shift;
      state[size] = (word | Word{*in++} << shift) ^ base_[size];
    }
    state.resize(size);
  }

 private:
  static constexpr Word kMore = 0x80;
  static constexpr std::size_t kMaxWordBytes = 10;

  State base_;  // padded with zeros to the longest state so far
  std::vector<std::uint8_t> bytes_;
};

}  // namespace i2e::model
