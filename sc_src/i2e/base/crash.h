#pragma once

#include <string>

#include "i2e/base/finding.h"

namespace i2e {

// Has a crash of this process say on standard error that it is i2e's own.
void announce_crashes();

// For a process that also runs a user's library. Where no function of that is under way, a crash
// ends it with kOwnCrashCode, and else by its signal.
void tell_own_crashes_apart();
inline constexpr int kOwnCrashCode = 70;

// Never a finding about a design. `how` is as "signal 11".
Finding own_crash(const std::string& how);

}  // namespace i2e
