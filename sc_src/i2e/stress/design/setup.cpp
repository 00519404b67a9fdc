#include "i2e/stress/design/setup.h"

#include <fmt/core.h>

#include "i2e/base/input_error.h"

namespace i2e {
namespace {

template <class Value>
const Value& setting(const Settings& settings, const std::string& key, const char* kind) {
  const auto found = settings.values.find(key);
  if (found == settings.values.end() || !std::holds_alternative<Value>(found->second)) {
    throw InputError(fmt::format("'{}' is missing, or is not {}", key, kind));
  }
  return std::get<Value>(found->second);
}

}  // namespace

const std::string& Settings::text(const std::string& key) const {
  return setting<std::string>(*this, key, "text");
}

std::uint64_t Settings::number(const std::string& key) const {
  return setting<std::uint64_t>(*this, key, "a whole number");
}

}  // namespace i2e
