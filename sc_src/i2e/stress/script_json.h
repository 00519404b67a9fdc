#pragma once

#include <string>

#include "i2e/stress/script.h"

namespace i2e::stress {

// In a saved failure's folder: its program as actions, which can be shrunk further.
inline constexpr const char* kScriptFile = "script.json";

std::string script_to_json(const Script& script);
// Both throw InputError.
Script script_from_json(const std::string& text);
Script read_script(const std::string& file);

}  // namespace i2e::stress
