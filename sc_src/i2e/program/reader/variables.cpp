#include "i2e/program/reader/variables.h"

#include <fmt/format.h>

#include <algorithm>

namespace i2e::reader {

void Variables::count_cells(std::string_view name, Word cells) {
  if (cells > kMaxLocations - cells_) {
    scanner_.fail(name.data(), fmt::format("over the limit of {} locations", kMaxLocations));
  }
  cells_ += cells;
}

void Variables::pin(std::string_view name, Addr address) {
  if (variables_.contains(name)) scanner_.fail_naming("a second address for", name);
  count_cells(name, 1);
  variables_[name] = {name, address};
}

Variable& Variables::operator[](std::string_view name) {
  const auto [entry, is_new] = variables_.try_emplace(name, Variable{name, next_address_});
  if (is_new) {
    count_cells(name, 1);
    next_address_ += kLocationSpacing;
  }
  return entry->second;
}

void Variables::declare_array(std::string_view name, ValueType type, Word length) {
  Variable& array = (*this)[name];
  if (length == 0) scanner_.fail_naming("no elements in", name);
  if (array.length != 0) scanner_.fail_naming("a second declaration of", name);
  count_cells(name, length - 1);
  array.type = type;
  array.length = length;
  // Arrays are declared before any name is used, so this one is the newest unless it is pinned.
  if (array.address + kLocationSpacing == next_address_) {
    next_address_ += (length * type.size - 1) / kLocationSpacing * kLocationSpacing;
  }
}

std::map<Addr, std::uint8_t> Variables::declared_sizes() const {
  std::map<Addr, std::uint8_t> sizes;
  for (const auto& [name, variable] : variables_)
    sizes[variable.address] = variable.type.value_or(ValueType()).size;
  return sizes;
}

std::vector<Location> Variables::locations() const {
  std::vector<const Variable*> by_address;
  by_address.reserve(variables_.size());
  for (const auto& [name, variable] : variables_) by_address.push_back(&variable);
  std::ranges::sort(by_address, {}, &Variable::address);

  std::vector<Location> cells;
  cells.reserve(cells_);
  for (const Variable* variable : by_address) {
    if (!cells.empty() && variable->address <= cells.back().address) {
      scanner_.fail_naming(fmt::format("`{}` overlaps", cells.back().name), variable->name);
    }
    if (variable->length == 0) cells.push_back({std::string(variable->name), variable->address});
    for (unsigned i = 0; i < variable->length; ++i) {
      if (variable->element(i) < variable->address) {
        scanner_.fail_naming("memory ends inside", variable->name);
      }
      cells.push_back({fmt::format("{}[{}]", variable->name, i), variable->element(i)});
    }
  }
  for (const auto& [address, value] : initial_) {
    std::ranges::lower_bound(cells, address, {}, &Location::address)->initial = value;
  }
  return cells;
}

}  // namespace i2e::reader
