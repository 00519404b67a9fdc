#include "i2e/base/finding.h"

#include <fmt/format.h>

namespace i2e {

std::string Names::address(Addr address) const { return fmt::format("{:#x}", address); }

std::string Names::value(Word value) const {
  return value < 0x1000 ? std::to_string(value) : fmt::format("{:#x}", value);
}

std::string Names::instruction(CoreId /*core*/, std::uint64_t pc) const {
  return fmt::format("pc {:#x}", pc);
}

std::string Names::position(std::uint64_t position) const {
  return fmt::format("event {}", position);
}

std::string LineNames::position(std::uint64_t line) const { return fmt::format("line {}", line); }

}  // namespace i2e
