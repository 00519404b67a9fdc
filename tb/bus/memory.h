#pragma once

#include <array>
#include <functional>
#include <unordered_map>
#include <vector>

#include "i2e/base/types.h"
#include "i2e/verilog/wire.h"

namespace i2e::bus {

inline constexpr unsigned kWidestBus = 128;  // bytes

// The data of one cycle, by byte lane.
struct Beat {
  std::array<std::uint8_t, kWidestBus> bytes = {};
  std::array<std::uint8_t, kWidestBus / 8> strobes = {};

  // With no pin for them, every strobe is high.
  static Beat on(const Wire& data, const Wire& strobe_pins = {});
  // `value` in these lanes, and `noise` in the others.
  static Beat of(unsigned lane, unsigned size, Word value, Word noise);
  void put(const Wire& data, const Wire& strobe_pins = {}) const;

  bool has(unsigned lane) const { return (strobes[lane / 8] >> lane % 8 & 1) != 0; }
  // Lowers the strobes outside these lanes. False if one was high.
  bool keep_only(unsigned first, unsigned end, unsigned width);
  Word value(unsigned lane, unsigned size) const;
  Word digest(unsigned width) const;
};

// All of a 64-bit space, with a monitor of exclusive accesses.
class Memory {
 public:
  // An exclusive access is known by its port and its ID.
  using Owner = std::pair<const void*, Word>;

  // Gives a page its first content, for each multiple of 8.
  std::function<Word(Addr)> filler;
  // These two, if set, are told the address of each beat's first lane.
  std::function<void(Addr)> on_read;
  std::function<void(Addr, const Beat&, unsigned width)> on_write;

  // Of the `width` aligned bytes around `address`.
  Beat read(Addr address, unsigned width);
  void write(Addr address, unsigned width, const Beat& beat);
  std::uint8_t& at(Addr address);

  void reserve(Owner owner, Addr address, unsigned size);
  // Whether nothing has written these bytes since the owner reserved them. It ends the reservation.
  bool claim(Owner owner, Addr address, unsigned size);

  void clear();

  // Writes that a port has taken, and in which cycle. A later read of the address waits for them.
  std::vector<std::pair<Addr, std::uint64_t>> promised;

 private:
  static constexpr Addr kPageBytes = 256;
  using Page = std::array<std::uint8_t, kPageBytes>;
  struct Reservation {
    Owner owner;
    Addr address;
    unsigned size;
  };

  std::unordered_map<Addr, Page> pages_;
  std::vector<Reservation> reservations_;
};

}  // namespace i2e::bus
