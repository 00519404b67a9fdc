#pragma once

// A bus knows its pins under their usual spellings, and can play both ends: a Server is the memory
// behind a design's manager port, and a Driver sends accesses into a subordinate port.

#include <memory>
#include <span>

#include "bus/driver.h"
#include "bus/surroundings.h"
#include "i2e/verilog/wire.h"

namespace i2e::bus {

struct Bus;

struct Role {
  enum Need : std::uint8_t { optional, always, to_read, to_write };

  std::string_view spellings;  // in lower case and without underscores; the first is its name
  bool is_from_manager;
  Need need = optional;
  bool marks_a_port = false;
};

// Of the design.
struct Port {
  const Bus* bus;
  std::string name;  // of the pin that marks it
  bool is_manager;
  std::vector<Wire> wires;     // by role
  unsigned address_bits = 0;   // of bytes
  unsigned address_shift = 0;  // how many of those its pins leave out
  unsigned data_bytes = 0;
  unsigned id_bits = 0;
  std::string_view protocol;  // the name of its bus, or of the subset that it has
  Addr offset = 0;            // of its addresses in the memory

  const Wire& operator[](unsigned role) const { return wires[role]; }
};

// In each cycle drive() sets the design's inputs from what came before, and sample() then sees
// what the coming edge transfers.
class Server {
 public:
  virtual ~Server() = default;
  virtual void drive() = 0;
  virtual void sample() = 0;
};

struct Bus {
  std::string_view name;
  std::span<const Role> roles;
  std::vector<unsigned> addresses;  // these three: roles
  std::vector<unsigned> data;
  unsigned strobes;
  // The port must outlive what these two make, and either may be null.
  std::unique_ptr<Server> (*serve)(const Port& port, Surroundings& world);
  std::unique_ptr<Driver> (*drive)(const Port& port, Surroundings& world);
  enum Unit : std::uint8_t { bytes, words, either } unit = bytes;  // that its addresses count
  bool is_vague = false;  // its names are so common that only a whole port counts
};

// Where the address on a manager's pins lies in the memory. A port that cannot reach the first
// range, as a memory controller's, counts from its base.
inline Addr place(const Port& port, const Surroundings& world, Addr pins) {
  const Addr base = world.ranges.empty() ? 0 : world.ranges[0].base;
  return (pins << port.address_shift) + port.offset +
         (port.address_bits < 64 && base >> port.address_bits != 0 ? base : 0);
}

template <class Base, class Kind>
std::unique_ptr<Base> make_end(const Port& port, Surroundings& world) {
  return std::make_unique<Kind>(port, world);
}

const Bus& axi();
const Bus& ahb();
const Bus& wishbone();
const Bus& litedram();
const Bus& sram();

}  // namespace i2e::bus
