#pragma once

#include <deque>
#include <vector>

#include "i2e/machine/ccm.h"
#include "i2e/platform/memory_system.h"

namespace i2e {

// CCM: a request buffer for each core, served in the scheduler's order.
class CcmModule final : public MemorySystem, TargetPort::Server {
 public:
  CcmModule(const sc_core::sc_module_name& name, RunContext& context, unsigned ports);

  TargetSocket& socket(unsigned port) override { return ports_[port].socket; }
  Word peek(Addr address) override { return ccm_.memory().peek(*context().program, address); }
  bool takes_bytes() const override { return true; }
  std::string waiting_for() const override;

 private:
  struct Appointment {
    Ticks due;
    std::uint16_t port;
    Slot entry;

    // Makes the standard heap yield the earliest.
    bool operator<(const Appointment& other) const { return due > other.due; }
  };

  void restart() override;
  void step() override;
  bool take(const Request& request, unsigned port) override;
  void needs_resume(unsigned port) override;

  void book(Ticks wait, unsigned port, Slot entry);
  void run(Appointment appointment);

  std::deque<TargetPort> ports_;
  Ccm ccm_;
  std::vector<Appointment> agenda_;
  Mask to_resume_ = 0;
};

}  // namespace i2e
