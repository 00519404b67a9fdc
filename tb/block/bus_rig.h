#pragma once

#include "block/bus_facts.h"
#include "bus/wiring.h"
#include "rtl/rtl_model.h"

namespace i2e {

// A Verilated block with a driver on each of its subordinate ports, and one memory behind its
// manager ports. It takes no SystemC time.
class BusRig {
 public:
  // Throws InputError for a port that cannot be understood.
  explicit BusRig(const RtlModel& rtl);

  const bus::Wiring& wiring() const { return wiring_; }
  // Those that lead to the memory, and not to control registers.
  const std::vector<const bus::Port*>& ports() const { return ports_; }
  bool has_memory_behind() const;
  // How many ports may use one ID without a monitor behind the block taking them for one.
  unsigned id_spaces() const;
  // The manager port that the memory hears from, in one of its hooks.
  std::size_t serving() const { return serving_; }
  bus::Driver& driver(unsigned port) const { return *drivers_[port]; }
  bus::Surroundings world;

  // With a reset.
  void start(const BusFacts& facts, std::uint64_t seed);
  // These three are a cycle. `moved` gets the channels of each port that move in it.
  void drive();
  template <class Moved>
  void sample(std::vector<bus::Reply>& replies, Moved moved) {
    for (serving_ = 0; serving_ < servers_.size(); ++serving_) servers_[serving_]->sample();
    for (const auto& one : drivers_) moved(one->sample(replies));
  }
  void rise() { rtl_.rise(), world.tick(); }

 private:
  const RtlModel& rtl_;
  bus::Wiring wiring_;
  std::vector<const bus::Port*> ports_;
  std::vector<std::unique_ptr<bus::Driver>> drivers_;
  std::vector<std::unique_ptr<bus::Server>> servers_;
  std::size_t serving_ = 0;
};

bus::Wiring wiring_of(const RtlModel& rtl);

}  // namespace i2e
