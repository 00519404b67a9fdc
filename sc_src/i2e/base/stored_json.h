#pragma once

#include <nlohmann/json.hpp>
#include <string_view>

namespace i2e {

// Parses a document that i2e has stored. Throws if it is damaged, which includes a number that
// would wrap on its way into a count.
nlohmann::json parse_stored(std::string_view text);

}  // namespace i2e
