#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bus/surroundings.h"
#include "i2e/program/instruction.h"

namespace i2e::bus {

// An aligned access that is no wider than the bus.
struct Transfer {
  enum Type : std::uint8_t { read, write, atomic };

  Type type = read;
  bool is_exclusive = false;
  Op op = Op::swap;  // of an atomic
  std::uint8_t size = 1;
  Addr address = 0;
  Word data = 0;
  Word id = 0;            // reads with one ID keep their order, and a monitor knows a core by it
  std::uint32_t tag = 0;  // the sender's own
  // For a probe: this kind of burst, and no random one.
  std::optional<Freedom> burst;
};

struct Reply {
  Transfer transfer;
  Word value = 0;
  bool has_failed = false;  // of an exclusive write
  std::string_view error;
};

// In each cycle drive() sets the design's inputs, and sample() then sees what the coming edge
// transfers. A new one has lowered every valid.
class Driver {
 public:
  virtual ~Driver() = default;

  // Those of its freedoms for which the port has the pins.
  virtual Freedoms freedoms() const { return {}; }
  // How many transfers its ID pins tell apart, as a number of bits.
  virtual unsigned id_bits() const { return 0; }
  // The AxCACHE of plain reads and writes, where there is such a thing.
  virtual void set_attributes(unsigned /*read*/, unsigned /*write*/) {}

  virtual void send(const Transfer& transfer) = 0;
  virtual void drive() = 0;
  // Returns a bit for each channel that moves: read address, write address, write data, read data
  // and write response.
  virtual unsigned sample(std::vector<Reply>& replies) = 0;

  struct Waiting {
    Transfer transfer;
    bool is_taken;  // by the design, which then owes an answer
  };
  virtual std::vector<Waiting> waiting() const = 0;
};

}  // namespace i2e::bus
