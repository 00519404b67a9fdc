#pragma once

#include <set>

#include "bus/bus.h"

namespace i2e::bus {

struct FoundPorts {
  std::vector<Port> ports;      // by bus and name, and then from the lowest bits
  std::set<std::size_t> taken;  // nets
  // Of each port that lacks a pin or has a wrong width: whether it is a manager's, and what is
  // wrong.
  std::vector<std::pair<bool, std::string>> faults;
};

// The pins of a port are those whose names differ only in the role, and in words such as `req` or
// `_o`.
FoundPorts find_ports(const std::vector<Net>& nets);

}  // namespace i2e::bus
