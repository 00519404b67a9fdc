#include "i2e/platform/memory_module.h"

namespace i2e {

MemoryModule::MemoryModule(const sc_core::sc_module_name& name, RunContext& context)
    : MemorySystem(name, context), upstream_("upstream", *this, *this) {}

void MemoryModule::restart() {
  upstream_.reset();
  memory_.reset(*context().program);
}

bool MemoryModule::take(const Request& request, unsigned /*port*/) {
  if (!upstream_.can_respond()) return false;
  const Response response = memory_.serve(request);
  if (request.kind == Kind::store) report_perform(request);
  upstream_.respond(response);
  return true;
}

std::string MemoryModule::waiting_for() const {
  return upstream_.can_respond() ? "" : "waits for END_RESP";
}

}  // namespace i2e
