#pragma once

#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "i2e/program/litmus_test.h"
#include "i2e/program/reader/dialect.h"

namespace i2e::reader {

// A value as written: a number, the address of a variable or of its element, or a label.
struct Literal {
  Word number = 0;          // after a symbol, the bytes added to it
  std::string_view symbol;  // part of the text
  std::optional<unsigned> label_thread;
  std::optional<Word> element;
};

// A register or a variable as written.
struct Subject {
  const char* place = nullptr;
  std::optional<unsigned> thread;  // a symbolic register may have none
  std::optional<RegisterName> reg;
  std::string_view variable;
  std::optional<Word> element;
};

// One entry of the initial state. It is applied after the code is read, since it may name labels.
struct Declaration {
  Subject subject;
  std::optional<ValueType> type;
  std::vector<Literal> values;  // of an array
  std::optional<Literal> value;
};

// A test while its sections are read.
struct Draft {
  Draft(Scanner& scanner, const Dialect& its_dialect, LitmusTest& result)
      : in(scanner), dialect(its_dialect), test(result), variables(scanner) {}

  Literal read_literal();
  Subject read_subject();
  // A C type with any stars, if one starts here.
  std::optional<ValueType> accept_type();

  // These need the code to be linked.
  Word value_of(const Literal& literal);
  Addr address_of(std::string_view variable, std::optional<Word> element);
  ThreadBuilder& thread_at(unsigned thread, const char* place);
  // The thread of a register; for a bare symbolic one, the first that uses it.
  unsigned thread_of(const Subject& subject);

  Scanner& in;
  const Dialect& dialect;
  LitmusTest& test;
  Variables variables;
  std::vector<ThreadBuilder> threads;
  std::map<std::pair<unsigned, Reg>, ValueType> register_types;  // by thread and register
};

std::vector<Declaration> read_initial_state(Draft& draft);
void apply_initial_state(Draft& draft, const std::vector<Declaration>& declarations);

}  // namespace i2e::reader
