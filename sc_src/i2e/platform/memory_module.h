#pragma once

#include "i2e/machine/memory.h"
#include "i2e/platform/memory_system.h"

namespace i2e {

// The root of HMB: it serves each request in the step in which it flows in.
class MemoryModule final : public MemorySystem, TargetPort::Server {
 public:
  MemoryModule(const sc_core::sc_module_name& name, RunContext& context);

  TargetSocket& socket(unsigned /*port*/) override { return upstream_.socket; }
  Word peek(Addr address) override { return memory_.peek(*context().program, address); }
  bool takes_bytes() const override { return true; }
  std::string waiting_for() const override;

 private:
  void restart() override;
  void step() override { upstream_.resume(); }
  bool take(const Request& request, unsigned port) override;

  TargetPort upstream_;
  Memory memory_;
};

}  // namespace i2e
