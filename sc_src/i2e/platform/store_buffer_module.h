#pragma once

#include <memory>

#include "i2e/machine/store_buffer.h"
#include "i2e/platform/scheduling/timers.h"
#include "i2e/platform/sockets/stage.h"

namespace i2e {

// Sits between a core and its port of CCM. It completes a store as soon as it has room for it,
// answers the loads that it can, and passes responses on in the step in which they arrive, so that
// the core sees values in the order in which they were bound.
class StoreBufferModule final : public Stage {
 public:
  StoreBufferModule(const sc_core::sc_module_name& name, RunContext& context, CoreId core,
                    std::unique_ptr<StoreBufferLogic> buffer);

  std::string waiting_for() const override;

 private:
  void restart() override;
  void step() override;
  bool take(const Request& request, unsigned port) override;
  void on_response(const Response& response, unsigned port) override;

  void carry_out(const Handling& handling);
  void drain();

  CoreId core_;
  std::unique_ptr<StoreBufferLogic> buffer_;
  Timers<> drain_timers_;
  Ring turn_;
};

}  // namespace i2e
