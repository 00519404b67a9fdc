#include "i2e/cli/platform_module.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include "i2e/base/input_error.h"

namespace i2e {

const PlatformModule& platform_module() {
#ifdef I2E_SIMULATION_MODULE
  // A user's block finds SystemC and Verilator's runtime in it.
  void* const module = dlopen(I2E_SIMULATION_MODULE, RTLD_LAZY | RTLD_GLOBAL);
  void* const entry = module != nullptr ? dlsym(module, "i2e_platform_module") : nullptr;
  if (entry == nullptr) throw InputError(fmt::format("cannot load the simulator: {}", dlerror()));
  return *reinterpret_cast<decltype(&i2e_platform_module)>(entry)();
#else
  throw InputError(
      "this i2e has no platform: it was built without SystemC. Use --target, or build it with "
      "SYSTEMC_HOME set");
#endif
}

}  // namespace i2e
