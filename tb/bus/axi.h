#pragma once

// What the two ends of AXI4, AXI4-Lite and AXI5's atomics share.

#include "bus/bus.h"

namespace i2e::bus::axi4 {

// The pins of an address channel, after kAr or kAw.
enum AddressPin : std::uint8_t {
  kValid,
  kReady,
  kAddr,
  kId,
  kLen,
  kSize,
  kBurst,
  kLock,
  kCache,
  kAddressPins
};
enum Pin : std::uint8_t {
  kAr = 0,
  kAw = kAddressPins,
  kAtop = 2 * kAddressPins,
  kWValid,
  kWReady,
  kWData,
  kWStrb,
  kWLast,
  kBValid,
  kBReady,
  kBId,
  kBResp,
  kRValid,
  kRReady,
  kRData,
  kRId,
  kRResp,
  kRLast
};
constexpr unsigned pin(Pin channel, AddressPin which) { return unsigned{channel} + which; }

enum Response : std::uint8_t { kOkay, kExclusiveOkay, kSubordinateError, kDecodeError };

// AWATOP. The low bits of an atomic load or store choose among kAtomicOps; `and` takes its operand
// inverted.
inline constexpr unsigned kAtomicLoad = 0x20, kAtomicSwap = 0x30;
inline constexpr std::array kAtomicOps = {Op::add, Op::bit_and, Op::bit_xor,      Op::bit_or,
                                          Op::max, Op::min,     Op::max_unsigned, Op::min_unsigned};

struct Burst {
  enum Type : std::uint8_t { fixed, incrementing, wrapping, reserved };

  Addr address = 0;
  unsigned beats = 1;
  unsigned size = 1;  // bytes of a beat
  Type type = incrementing;

  Addr address_of(unsigned beat) const {
    if (beat == 0 || type == fixed) return address;
    const Addr next = (address & -Addr{size}) + Addr{beat} * size;
    const Addr span = Addr{beats} * size;
    return type == wrapping ? address / span * span + next % span : next;
  }
};

std::unique_ptr<Server> make_server(const Port& port, Surroundings& world);
std::unique_ptr<Driver> make_driver(const Port& port, Surroundings& world);

}  // namespace i2e::bus::axi4
