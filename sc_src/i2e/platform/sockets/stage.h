#pragma once

#include "i2e/platform/sockets/initiator_port.h"
#include "i2e/platform/sockets/target_port.h"

namespace i2e {

// A block on the way from the cores to memory: a store buffer, or a segment of HMB.
class Stage : public Block, TargetPort::Server, InitiatorPort::Client {
 public:
  TargetPort upstream;
  InitiatorPort downstream;

 protected:
  // A request without an OrderingExtension counts as `core`'s.
  Stage(const sc_core::sc_module_name& name, RunContext& context, unsigned phase, CoreId core = 0)
      : Block(name, context, phase),
        upstream("upstream", *this, *this, core),
        downstream("downstream", *this, *this) {}
};

}  // namespace i2e
