#include "i2e/riscv/source/statements.h"

#include <algorithm>

#include "i2e/base/input_error.h"
#include "i2e/base/text.h"
#include "i2e/riscv/source/expression.h"

namespace i2e::riscv {
namespace {

// As ';', whose middle ends nothing.
bool is_character_at(std::string_view text, std::size_t at) {
  return text[at] == '\'' && at + 2 < text.size() && text[at + 1] != '\n' && text[at + 2] == '\'';
}

}  // namespace

std::string_view Statement::name() const {
  return std::string_view(text).substr(0, word_length(text));
}

Operands Statement::operands() const {
  const std::string_view rest = trim(std::string_view(text).substr(name().size()));
  Operands operands;
  for (std::size_t start = 0, at = 0; !rest.empty() && at <= rest.size(); ++at) {
    if (at == rest.size() || rest[at] == ',') {
      operands.push_back(trim(rest.substr(start, at - start)));
      start = at + 1;
    } else if (is_character_at(rest, at)) {
      at += 2;
    }
  }
  return operands;
}

std::vector<Statement> split_statements(std::string_view text, std::string_view file,
                                        unsigned first_line) {
  std::vector<Statement> statements;
  std::string gathered;
  unsigned line = first_line;
  const auto end_statement = [&] {
    if (!trim(gathered).empty()) statements.push_back({std::string(trim(gathered)), line});
    gathered.clear();
  };
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '#') {
      at = std::min(text.find('\n', at), text.size()) - 1;
    } else if (c == '/' && text.substr(at).starts_with("/*")) {
      const std::size_t end = text.find("*/", at + 2);
      if (end == std::string_view::npos) throw InputError(file, line, "this comment never ends");
      const auto lines = std::ranges::count(text.substr(at, end - at), '\n');
      if (lines != 0) end_statement();
      line += lines;
      at = end + 1;
    } else if (is_character_at(text, at)) {
      gathered += text.substr(at, 3);
      at += 2;
    } else {
      if (c != ';') gathered += c;
      if (c == ';' || c == ':' || c == '\n') end_statement();
      line += c == '\n' ? 1 : 0;
    }
  }
  end_statement();
  return statements;
}

}  // namespace i2e::riscv
