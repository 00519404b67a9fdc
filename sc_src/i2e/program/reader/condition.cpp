#include "i2e/program/reader/condition.h"

#include <fmt/format.h>

#include <algorithm>

namespace i2e::reader {
namespace {

using Form = Proposition::Form;

constexpr unsigned kMaxNesting = 256;
constexpr unsigned kMemoryThread = kMaxCores;

Proposition combine(Form form, Proposition first) {
  Proposition result{form};
  result.operands.reserve(form == Form::negation ? 1 : 4);
  result.operands.push_back(std::move(first));
  return result;
}

void renumber(Proposition& p, const std::vector<unsigned>& index_of) {
  if (p.form == Form::has_value || p.form == Form::same_value) p.subject = index_of[p.subject];
  if (p.form == Form::same_value) p.value = index_of[p.value];
  for (Proposition& operand : p.operands) renumber(operand, index_of);
}

}  // namespace

bool at_condition(const Scanner& in) {
  if (in.at_end() || in.peek() == '~' || in.peek() == '(' || in.peek() == '<') return true;
  const std::string_view word = in.peek_name();
  constexpr std::string_view kKeywords[] = {"exists", "forall", "final", "locations", "filter"};
  if (equal_ignoring_case(word, "not")) {
    Scanner ahead = in;
    return ahead.accept_word("not") && ahead.accept_word("exists");
  }
  return std::ranges::any_of(kKeywords, [&](auto key) { return equal_ignoring_case(word, key); });
}

void ConditionReader::read() {
  bool has_filter = false;
  while (true) {
    if (in_.accept_word("locations")) {
      read_locations();
    } else if (!has_filter && in_.accept_word("filter")) {
      has_filter = in_filter_ = true;
      draft_.test.filter = read_chain(Form::any, 0);
      in_filter_ = false;
    } else {
      break;
    }
    in_.accept(';');
  }
  read_quantified();
  in_.accept(';');
  // `with` gives other tools' verdicts, and << >> their layout.
  if (!in_.at_end() && !in_.accept_word("with") && !in_.rest().starts_with("<<")) {
    in_.fail_expected("the end of the test");
  }
}

void ConditionReader::read_locations() {
  in_.expect('[');
  while (!in_.accept(']')) {
    Subject subject = draft_.read_subject();
    const std::optional<ValueType> type = draft_.accept_type();
    const unsigned length =
        subject.reg || subject.element ? 0 : draft_.variables[subject.variable].length;
    for (unsigned i = 0; i < std::max(length, 1U); ++i) {
      if (length != 0) subject.element = i;
      Mention& listed = mention(subject);
      if (type) listed.observable.type = *type;
      listed.has_type |= type.has_value();
    }
    if (in_.peek() != ']') in_.expect(';');
  }
}

void ConditionReader::read_quantified() {
  Quantifier& quantifier = draft_.test.quantifier;
  if (in_.accept('~') || in_.accept_word("not")) {
    if (!in_.accept_word("exists")) in_.fail_expected("`exists`");
    quantifier = Quantifier::not_exists;
  } else if (in_.accept_word("exists") || in_.accept_word("final") || in_.peek() == '(') {
    quantifier = Quantifier::exists;
  } else if (!in_.accept_word("forall")) {
    return;
  }
  draft_.test.proposition = read_chain(Form::any, 0);
}

// A chain is one flat node, so its length costs no stack.
Proposition ConditionReader::read_chain(Form form, unsigned depth) {
  const std::string_view connective = form == Form::any ? "\\/" : "/\\";
  const auto operand = [&] {
    return form == Form::any ? read_chain(Form::all, depth) : read_implication(depth);
  };
  Proposition first = operand();
  if (!in_.rest().starts_with(connective)) return first;
  Proposition chain = combine(form, std::move(first));
  while (in_.accept(connective)) chain.operands.push_back(operand());
  return chain;
}

// As in herd7, => binds tighter than the other connectives.
Proposition ConditionReader::read_implication(unsigned depth) {
  Proposition premise = read_term(depth);
  if (!in_.accept("=>")) return premise;
  Proposition implication = combine(Form::implication, std::move(premise));
  implication.operands.push_back(read_implication(depth + 1));
  return implication;
}

Proposition ConditionReader::read_term(unsigned depth) {
  if (depth > kMaxNesting) {
    in_.fail(in_.here(), fmt::format("the condition nests over the limit of {} deep", kMaxNesting));
  }
  if (in_.accept('~') || in_.accept_word("not")) {
    return combine(Form::negation, read_term(depth + 1));
  }
  if (in_.accept_word("true")) return {Form::all};
  if (in_.accept_word("false")) return {Form::any};
  if (!in_.accept('(')) return read_comparison();
  Proposition inner = read_chain(Form::any, depth + 1);
  in_.expect(')');
  return inner;
}

Proposition ConditionReader::read_comparison() {
  Subject subject = draft_.read_subject();
  if (in_.accept("!=") || in_.accept("<>")) {
    return combine(Form::negation, read_right_side(subject));
  }
  if (!in_.accept("==")) in_.expect('=');
  return read_right_side(subject);
}

Proposition ConditionReader::read_right_side(Subject& subject) {
  if (!subject.reg && in_.accept('{')) {
    Proposition elements{Form::all};
    do {
      subject.element = elements.operands.size();
      elements.operands.push_back(
          {Form::has_value, mention(subject).order, draft_.value_of(draft_.read_literal())});
    } while (in_.accept(','));
    if (elements.operands.size() != draft_.variables[subject.variable].length) {
      in_.fail_expected("a value for each element");
    }
    in_.expect('}');
    return elements;
  }
  const unsigned left = mention(subject).order;
  Scanner ahead = in_;
  const bool is_register =
      ahead.accept_thread()
          ? ahead.peek() == '%' || draft_.dialect.parse_register(ahead.peek_name())
          : ahead.peek() == '%';
  if (is_register || in_.peek() == '[' || in_.accept('*')) {
    return {Form::same_value, left, mention(draft_.read_subject()).order};
  }
  return {Form::has_value, left, draft_.value_of(draft_.read_literal())};
}

ConditionReader::Mention& ConditionReader::mention(const Subject& subject) {
  Mention named{.order = static_cast<unsigned>(mentions_.size())};
  Observable& observable = named.observable;
  std::optional<ValueType> type;
  Key key;
  if (subject.reg) {
    const unsigned thread = draft_.thread_of(subject);
    observable.thread = static_cast<int>(thread);
    observable.index =
        register_in(draft_.dialect, draft_.thread_at(thread, subject.place), *subject.reg);
    observable.name = (std::to_string(thread) += ':') += subject.reg->text;
    key = {thread, subject.reg->rank, subject.reg->text, 0};
    const auto declared = draft_.register_types.find({thread, observable.index});
    if (declared != draft_.register_types.end()) type = declared->second;
  } else {
    const Variable& variable = draft_.variables[subject.variable];
    const Word element = subject.element.value_or(0);
    const bool in_array = variable.length != 0;
    named.address = draft_.address_of(subject.variable, subject.element);
    observable.name = in_array ? fmt::format("{}[{}]", variable.name, element)
                               : std::string("[").append(variable.name) += ']';
    key = {kMemoryThread, in_array ? 1 : 0, std::string(variable.name), element};
    type = variable.type;
  }
  named.has_type = type.has_value();
  observable.type = type.value_or(ValueType{});
  Mention& kept = mentions_.try_emplace(std::move(key), std::move(named)).first->second;
  kept.shown |= !in_filter_;
  return kept;
}

void ConditionReader::finish(const std::vector<Word>& whole_initial) {
  LitmusTest& test = draft_.test;
  std::vector<unsigned> index_of(mentions_.size());
  test.observed.reserve(mentions_.size());
  for (const bool shown : {true, false}) {
    for (auto& [key, named] : mentions_) {
      if (named.shown != shown) continue;
      index_of[named.order] = test.observed.size();
      Observable& observable = test.observed.emplace_back(std::move(named.observable));
      if (observable.thread >= 0) continue;
      observable.index = test.program.find_location(named.address);
      const Location& cell = test.program.locations[observable.index];
      if (cell.size == 0) continue;
      observable.cell_size = cell.size;
      observable.beyond_cell = whole_initial[observable.index] ^ cell.initial;
      if (!named.has_type && draft_.dialect.sized_accesses) {
        observable.type.size = std::max(observable.type.size, cell.size);
      }
    }
    if (shown) test.shown_count = test.observed.size();
  }
  renumber(test.filter, index_of);
  renumber(test.proposition, index_of);
}

}  // namespace i2e::reader
