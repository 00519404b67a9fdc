#include "i2e/program/reader/draft.h"

#include <fmt/format.h>

namespace i2e::reader {
namespace {

constexpr std::uint8_t kWordSized = 0;

struct NamedType {
  std::string_view name;
  ValueType type;
};

constexpr NamedType kTypes[] = {
    {"uint64_t", {8, false}},
    {"int", {4, true}},
    {"int64_t", {8, true}},
    {"uint32_t", {4, false}},
    {"int32_t", {4, true}},
    {"uint16_t", {2, false}},
    {"int16_t", {2, true}},
    {"uint8_t", {1, false}},
    {"int8_t", {1, true}},
    {"char", {1, true}},
    {"short", {2, true}},
    {"long", {kWordSized, true}},
    {"signed", {4, true}},
    {"unsigned", {4, false}},
    {"atomic_t", {4, true}},
    {"atomic_int", {4, true}},
    {"intptr_t", {kWordSized, true}},
    {"uintptr_t", {kWordSized, false}},
    {"size_t", {kWordSized, false}},
    {"void", {kWordSized, false}},
};

std::optional<Word> accept_index(Scanner& in) {
  if (!in.accept('[')) return std::nullopt;
  const Word index = in.number();
  in.expect(']');
  return index;
}

}  // namespace

Literal Draft::read_literal() {
  const bool quoted = in.accept("label:\"");
  if (const auto thread = in.accept_thread()) {
    const Literal label{.symbol = in.name("a label"), .label_thread = thread};
    if (quoted) in.expect('"');
    return label;
  }
  if (quoted) in.fail_expected("a thread and a label");
  if (in.at_number()) return {in.number()};
  in.accept('&');
  Literal pointer{.symbol = in.name("a value"), .element = accept_index(in)};
  if (in.accept('+')) pointer.number = in.number();
  return pointer;
}

Subject Draft::read_subject() {
  Subject subject{.place = in.here(), .thread = in.accept_thread()};
  if (subject.thread || in.peek() == '%') {
    subject.reg = read_register_name(dialect, in);
    return subject;
  }
  const bool bracketed = in.accept('[');
  subject.variable = in.name("a register or a location");
  subject.element = accept_index(in);
  if (bracketed) in.expect(']');
  return subject;
}

std::optional<ValueType> Draft::accept_type() {
  std::optional<ValueType> type;
  bool is_long = false;
  for (std::string_view word; !(word = in.peek_name()).empty(); in.name("a type")) {
    const LowerName lower(word);
    if (lower.view() == "_atomic" || lower.view() == "volatile") continue;
    const NamedType* named = find_named(kTypes, lower.view());
    if (named == nullptr) break;
    if (!type) type = named->type;
    if (named->name != "int") type->size = is_long ? 8 : named->type.size;
    is_long = named->name == "long";
  }
  while (in.accept('*')) type = {kWordSized, false};
  if (type && type->size == kWordSized) type->size = dialect.word_size;
  return type;
}

Word Draft::value_of(const Literal& literal) {
  if (literal.symbol.empty()) return literal.number;
  if (!literal.label_thread) return address_of(literal.symbol, literal.element) + literal.number;
  return thread_at(*literal.label_thread, literal.symbol.data())
      .label_address(literal.symbol, test.labels);
}

Addr Draft::address_of(std::string_view variable, std::optional<Word> element) {
  const Variable& found = variables[variable];
  if (element && *element >= found.length) {
    in.fail_naming(fmt::format("there is no element {} in", *element), variable);
  }
  return found.element(element.value_or(0));
}

ThreadBuilder& Draft::thread_at(unsigned thread, const char* place) {
  if (thread >= threads.size()) in.fail(place, fmt::format("the test has no thread P{}", thread));
  return threads[thread];
}

unsigned Draft::thread_of(const Subject& subject) {
  if (subject.thread) return *subject.thread;
  for (unsigned thread = 0; subject.reg && thread < threads.size(); ++thread) {
    if (threads[thread].find_register(subject.reg->text)) return thread;
  }
  in.fail(subject.place, "no thread uses this register");
}

}  // namespace i2e::reader
