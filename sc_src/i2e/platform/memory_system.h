#pragma once

#include <optional>

#include "i2e/platform/sockets/target_port.h"

namespace i2e {

// Whatever holds the memory: CCM, HMB's root, a cache hierarchy, or a user's own target.
class MemorySystem : public Block {
 public:
  EventPort events;  // `perform`, in the step in which a store writes memory

  // On a CCM machine there is a port for each core; HMB uses port 0 alone.
  virtual TargetSocket& socket(unsigned port) = 0;
  // The value that a load would return once nothing is in flight.
  virtual Word peek(Addr address) = 0;
  // Called when the program has ended. True if peek() needs the simulation to go on until idle().
  virtual bool read_back() { return false; }
  // An address names a byte, so accesses may overlap and stores may be merged. If not, each address
  // is one cell, and a program that needs more is refused.
  virtual bool takes_bytes() const { return false; }
  // If not, the scoreboard judges by what retires alone.
  virtual bool reports_performs() const { return true; }
  // Lines, each after a newline, that end the report of a failure at this address, or of a hang.
  virtual std::string history(std::optional<Addr> /*address*/) const { return ""; }

  // For a hang: the request that it is about, if the memory can tell.
  virtual std::string lost_request() const { return ""; }

 protected:
  MemorySystem(const sc_core::sc_module_name& name, RunContext& context)
      : Block(name, context, kMemoryPhase), events("events") {}

  void report_perform(const Request& store) {
    events.write(perform_of(store, context().program->size_in_events(store.size)));
  }
};

}  // namespace i2e
