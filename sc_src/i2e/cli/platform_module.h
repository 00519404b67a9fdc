#pragma once

#include "i2e/platform/design/platform_module.h"

namespace i2e {

// Opens the module the first time. Throws InputError if it is absent.
const PlatformModule& platform_module();

}  // namespace i2e
