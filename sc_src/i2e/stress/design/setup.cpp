#include "i2e/stress/design/setup.h"

#include <fmt/format.h>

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

Entries unusual_entries(const Setup& setup, Entries entries) {
  const std::span<const Buffer> buffers = setup.buffers();
  for (std::size_t index = 0; index < buffers.size(); ++index) {
    if (entries[index] == buffers[index].usual) entries[index] = 0;
  }
  return entries;
}

}  // namespace i2e
