#include "i2e/program/litmus_test.h"

#include <fmt/format.h>

#include <algorithm>

#include "i2e/base/text.h"
#include "i2e/program/semantics.h"

namespace i2e {
namespace {

using Form = Proposition::Form;

bool holds(const LitmusTest& test, const Proposition& p, const Outcome& outcome) {
  const auto operand_holds = [&](const Proposition& q) { return holds(test, q, outcome); };
  const auto value_of = [&](std::size_t i) { return test.observed[i].typed(outcome[i]); };
  switch (p.form) {
    case Form::all: return std::ranges::all_of(p.operands, operand_holds);
    case Form::any: return std::ranges::any_of(p.operands, operand_holds);
    case Form::negation: return !operand_holds(p.operands[0]);
    case Form::implication: return !operand_holds(p.operands[0]) || operand_holds(p.operands[1]);
    case Form::has_value: return value_of(p.subject) == test.observed[p.subject].type.cast(p.value);
    case Form::same_value: return value_of(p.subject) == value_of(p.value);
  }
  return false;
}

// `above` is the connective that `p` is an operand of; a negation brings its own brackets.
void print_proposition(const LitmusTest& test, const Proposition& p, Form above,
                       std::string& text) {
  if (p.form == Form::has_value || p.form == Form::same_value) {
    const Observable& subject = test.observed[p.subject];
    text.append(subject.name) += '=';
    text += p.form == Form::has_value ? test.format_value(subject, p.value)
                                      : test.observed[p.value].name;
    return;
  }
  if (p.operands.empty()) {
    text += p.form == Form::all ? "true" : "false";
    return;
  }
  const bool binds_tighter = above == Form::any && p.form == Form::all;
  const bool brackets =
      p.form == Form::negation || (above != Form::negation && above != p.form && !binds_tighter);
  const char* connective = p.form == Form::all ? " /\\ " : p.form == Form::any ? " \\/ " : " => ";
  if (p.form == Form::negation) text += "not ";
  if (brackets) text += '(';
  for (const Proposition& operand : p.operands) {
    if (&operand != p.operands.data()) text += connective;
    print_proposition(test, operand, p.form, text);
  }
  if (brackets) text += ')';
}

// As in C, the name of an array points to its first element.
std::string pointer_name(const Program& program, int index) {
  const Location& location = program.locations[index];
  const std::size_t bracket = location.name.find('[');
  if (bracket == std::string::npos) return location.name;
  std::string array = location.name.substr(0, bracket);
  const int element = std::stoi(location.name.substr(bracket + 1));
  if (element == 0) return array;
  return fmt::format("{}+{}", array, location.address - program.locations[index - element].address);
}

}  // namespace

Word ValueType::cast(Word value) const {
  return is_signed ? static_cast<Word>(to_signed(value, size)) : truncate(value, size);
}

Word Observable::typed(Word raw) const { return type.cast(truncate(raw, cell_size) | beyond_cell); }

bool LitmusTest::passes_filter(const Outcome& outcome) const {
  return holds(*this, filter, outcome);
}

bool LitmusTest::satisfies(const Outcome& outcome) const {
  return holds(*this, proposition, outcome);
}

Outcome LitmusTest::shown(const Outcome& outcome) const {
  Outcome values(shown_count);
  for (std::size_t i = 0; i < shown_count; ++i) values[i] = observed[i].typed(outcome[i]);
  return values;
}

std::string LitmusTest::format_state(const Outcome& shown) const {
  std::string text;
  text.reserve(12 * shown_count);
  for (std::size_t i = 0; i < shown_count; ++i) {
    if (i != 0) text += ' ';
    text.append(observed[i].name) += '=';
    text.append(format_value(observed[i], observed[i].typed(shown[i]))) += ';';
  }
  return text;
}

std::string LitmusTest::format_value(const Observable& observable, Word value) const {
  if (const int index = program.find_location(value); index >= 0) {
    return pointer_name(program, index);
  }
  if (const auto label = labels.find(value); label != labels.end()) {
    return fmt::format("label:\"{}\"", label->second);
  }
  return observable.type.is_signed ? std::to_string(static_cast<std::int64_t>(value))
                                   : std::to_string(value);
}

std::string LitmusTest::condition_text() const {
  std::string text = quantifier == Quantifier::forall   ? "forall ("
                     : quantifier == Quantifier::exists ? "exists ("
                                                        : "~exists (";
  print_proposition(*this, proposition, Form::negation, text);
  return text += ')';
}

std::string_view LitmusTest::find_info(std::string_view key) const {
  for (const auto& [info_key, value] : info) {
    if (equal_ignoring_case(info_key, key)) return value;
  }
  return {};
}

}  // namespace i2e
