#pragma once

#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "i2e/check/black_box/live/footprint.h"

namespace i2e::black_box {

// What is left of the events that the live checker has forgotten: the inits, each core's last few
// writes of each address, and enough of the others to tell which values they cannot have written.
class Past {
 public:
  // `index` counts all events.
  void forget(const Placed& placed, std::uint64_t index);

  // What is kept of the words that `events` touch, as inits and plain stores in their old order.
  std::vector<Placed> relics(std::span<const Placed> events);
  // Whether the read may have seen a write that is not even among those.
  bool may_explain(const Event& read) const;
  bool has_written(Addr address, unsigned size) const;

  // Of unknown memory, once a read has shown it.
  void set_initial_byte(Addr address, std::uint8_t value);
  std::optional<std::uint8_t> initial_byte(Addr address) const;

 private:
  static constexpr unsigned kKept = 4;

  struct Write {
    std::uint64_t index;
    std::uint64_t position;
    Word value;
    Tag tag;
  };
  // One core's writes of one address and size, or an init.
  struct Run {
    Addr address;
    CoreId core;
    std::uint8_t size;
    bool is_init;
    bool is_scattered;
    std::uint64_t count = 0;
    std::array<Write, kKept> writes;  // a ring
    Word least = ~Word{0};            // of those that have left it
    Word most = 0;
  };
  struct Runs {
    std::vector<Run> runs;
    std::uint64_t asked = 0;
  };

  // A word with no size shares its runs with the sized ones that it may overlap.
  static std::array<Addr, 2> words_of(const Event& event) {
    return {event.address / 8, (event.address + std::max<unsigned>(event.size, 1) - 1) / 8};
  }
  void remember(Runs& word, const Placed& placed, std::uint64_t index);
  std::pair<std::size_t, Word> filter_bits(Addr address, Word value) const;

  std::unordered_map<Addr, Runs> words_;
  std::unordered_map<Addr, std::array<std::optional<std::uint8_t>, 8>> initial_words_;
  std::vector<Word> filter_;  // Bloom's, of addresses and values
  std::uint64_t asked_ = 0;
};

}  // namespace i2e::black_box
