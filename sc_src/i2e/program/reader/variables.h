#pragma once

#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "i2e/program/litmus_test.h"
#include "i2e/program/reader/scanner.h"

namespace i2e::reader {

inline constexpr std::size_t kMaxLocations = 65535;

// A name in memory: one cell, or an array of them.
struct Variable {
  std::string_view name;
  Addr address = 0;
  std::optional<ValueType> type;
  unsigned length = 0;  // 0 for a scalar

  Addr element(unsigned index) const { return address + (index == 0 ? 0 : index * type->size); }
};

// Gives each variable its address when the test first names it.
class Variables {
 public:
  explicit Variables(const Scanner& scanner) : scanner_(scanner) {}

  void pin(std::string_view name, Addr address);
  void declare_array(std::string_view name, ValueType type, Word length);
  // Declares a scalar if the name is new.
  Variable& operator[](std::string_view name);
  void initialize(Addr address, Word value) { initial_.emplace_back(address, value); }

  // Every cell by rising address, with its size still unknown.
  std::vector<Location> locations() const;
  // The size of each variable's type, by its address.
  std::map<Addr, std::uint8_t> declared_sizes() const;

 private:
  void count_cells(std::string_view name, Word cells);

  const Scanner& scanner_;
  std::map<std::string_view, Variable> variables_;
  std::vector<std::pair<Addr, Word>> initial_;
  std::size_t cells_ = 0;
  // Far from the constants that tests use, yet positive as a 32-bit word.
  Addr next_address_ = 0x5a5b0000;
};

}  // namespace i2e::reader
