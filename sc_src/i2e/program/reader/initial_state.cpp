#include "i2e/program/reader/draft.h"
#include "i2e/program/semantics.h"

namespace i2e::reader {
namespace {

void read_initializer(Draft& draft, Declaration& declaration) {
  Scanner& in = draft.in;
  if (in.accept('{')) {
    do {
      declaration.values.push_back(draft.read_literal());
    } while (in.accept(','));
    in.expect('}');
  } else if (in.accept_word("atomic_init")) {
    in.expect('(');
    declaration.value = draft.read_literal();
    in.expect(')');
  } else {
    declaration.value = draft.read_literal();
  }
}

Declaration read_declaration(Draft& draft) {
  Scanner& in = draft.in;
  Declaration declaration{.type = draft.accept_type()};
  Subject& subject = declaration.subject = draft.read_subject();
  if (!declaration.type && !subject.reg && (is_letter(in.peek()) || is_digit(in.peek()))) {
    in.fail_naming("unknown type", subject.variable);
  }
  Word length = 0;
  if (declaration.type && subject.element) {
    length = *subject.element;
    subject.element.reset();
    draft.variables.declare_array(subject.variable, *declaration.type, length);
  }
  if (in.accept('=')) read_initializer(draft, declaration);
  if (declaration.values.empty() ? length != 0 && declaration.value
                                 : declaration.values.size() != length) {
    in.fail(subject.place, "an array needs a type, a length, and a value for each element");
  }
  return declaration;
}

void declare_register(Draft& draft, const Declaration& declaration, const RegisterName& name,
                      unsigned thread) {
  ThreadBuilder& code = draft.thread_at(thread, declaration.subject.place);
  const Reg reg = register_in(draft.dialect, code, name);
  if (declaration.type) draft.register_types[{thread, reg}] = *declaration.type;
  if (!declaration.value || reg == 0) return;
  code.initialize(reg, truncate(draft.value_of(*declaration.value), draft.dialect.word_size));
}

void declare_variable(Draft& draft, const Declaration& declaration) {
  const Subject& subject = declaration.subject;
  Variable& variable = draft.variables[subject.variable];
  if (declaration.type && variable.length == 0) variable.type = declaration.type;
  const auto initialize = [&](Addr address, const Literal& literal) {
    const Word value = draft.value_of(literal);
    draft.variables.initialize(address, variable.type ? variable.type->cast(value) : value);
  };
  if (declaration.value) {
    initialize(draft.address_of(subject.variable, subject.element), *declaration.value);
  }
  for (unsigned i = 0; i < declaration.values.size(); ++i) {
    initialize(variable.element(i), declaration.values[i]);
  }
}

}  // namespace

std::vector<Declaration> read_initial_state(Draft& draft) {
  Scanner& in = draft.in;
  std::vector<Declaration> declarations;
  declarations.reserve(24);
  in.expect('{');
  while (!in.accept('}')) {
    if (in.accept(';')) continue;
    declarations.push_back(read_declaration(draft));
    if (in.peek() != '}') in.expect(';');
  }
  return declarations;
}

void apply_initial_state(Draft& draft, const std::vector<Declaration>& declarations) {
  for (const Declaration& declaration : declarations) {
    const Subject& subject = declaration.subject;
    if (!subject.reg) {
      declare_variable(draft, declaration);
    } else if (subject.thread) {
      declare_register(draft, declaration, *subject.reg, *subject.thread);
    } else {
      for (unsigned thread = 0; thread < draft.threads.size(); ++thread) {
        if (!draft.threads[thread].find_register(subject.reg->text)) continue;
        declare_register(draft, declaration, *subject.reg, thread);
      }
    }
  }
}

}  // namespace i2e::reader
