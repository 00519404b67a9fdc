#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "i2e/program/program.h"

namespace i2e {

// The final value of each of LitmusTest::observed: registers as they are, cells cut to their size.
using Outcome = std::vector<Word>;

// The C type that a register or a location is read as.
struct ValueType {
  std::uint8_t size = 4;
  bool is_signed = true;

  Word cast(Word value) const;
};

// A register or a cell whose final value matters.
struct Observable {
  int thread = -1;     // -1: memory
  unsigned index = 0;  // a register, or an index into Program::locations
  std::string name;    // as a state prints it: "0:x5", "[x]", "v[1]"
  ValueType type;
  // Where the type is wider than the cell, the bytes beyond the cell keep their initial value.
  std::uint8_t cell_size = 8;
  Word beyond_cell = 0;

  // The value that is printed and compared. Applying it twice changes nothing.
  Word typed(Word raw) const;
};

struct Proposition {
  enum class Form : std::uint8_t { all, any, negation, implication, has_value, same_value };

  Form form = Form::all;  // `all` of no operands is true, `any` of none is false
  unsigned subject = 0;   // an index into LitmusTest::observed
  Word value = 0;         // for same_value, another such index
  std::vector<Proposition> operands;
};

enum class Quantifier : std::uint8_t { exists, not_exists, forall };

// Names such as "P1:L0", by code address.
using CodeLabels = std::map<Addr, std::string>;

struct LitmusTest {
  std::string name;
  std::vector<std::pair<std::string, std::string>> info;  // the header's Key=value lines
  Program program;
  CodeLabels labels;  // those used as values

  // First what a state shows, in the order in which it prints; then what only the filter names.
  std::vector<Observable> observed;
  std::size_t shown_count = 0;
  Proposition filter;
  Quantifier quantifier = Quantifier::forall;
  Proposition proposition;

  bool has_filter() const {
    return filter.form != Proposition::Form::all || !filter.operands.empty();
  }
  bool passes_filter(const Outcome& outcome) const;
  // Takes a whole outcome or a shown one.
  bool satisfies(const Outcome& outcome) const;
  // Two shown outcomes are equal exactly when they print alike.
  Outcome shown(const Outcome& outcome) const;

  // "0:x5=1; [x]=2;"
  std::string format_state(const Outcome& shown) const;
  // A pointer as its location or label, anything else as a number.
  std::string format_value(const Observable& observable, Word value) const;
  // "exists (0:x5=1 /\ [x]=2)"
  std::string condition_text() const;
  // The value of a Key=value line, or "".
  std::string_view find_info(std::string_view key) const;
};

}  // namespace i2e
