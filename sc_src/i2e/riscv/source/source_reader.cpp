#include "i2e/riscv/source/source_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>

#include "i2e/base/input_error.h"
#include "i2e/base/text.h"

namespace i2e::riscv {
namespace {

constexpr std::int64_t kMostWork = 1 << 22;
constexpr unsigned kDeepest = 32;
constexpr const char* kTooMuch = "this comes to more than 4 MB";

struct Nesting {
  std::string_view opens;
  std::string_view closes;
};
constexpr auto kNestings =
    std::to_array<Nesting>({{".if", ".endif"}, {".rept", ".endr"}, {".macro", ".endm"}});

constexpr auto kDataSizes = std::to_array<std::pair<std::string_view, unsigned>>({{".byte", 1},
                                                                                  {".half", 2},
                                                                                  {".2byte", 2},
                                                                                  {".word", 4},
                                                                                  {".4byte", 4},
                                                                                  {".long", 4},
                                                                                  {".dword", 8},
                                                                                  {".8byte", 8},
                                                                                  {".quad", 8}});

bool is_name(std::string_view text) {
  return !text.empty() && word_length(text) == text.size() && !is_digit(text[0]) && text != ".";
}

bool is_number(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, is_digit);
}

// The index of the first statement called `name` that belongs to the block's first, or its size.
std::size_t find_own(std::span<const Statement> block, const Nesting& nesting,
                     std::string_view name) {
  unsigned depth = 0;
  for (std::size_t index = 1; index < block.size(); ++index) {
    const std::string_view found = block[index].name();
    if (depth == 0 && found == name) return index;
    depth += found == nesting.opens ? 1 : found == nesting.closes ? -1 : 0;
  }
  return block.size();
}

}  // namespace

void SourceReader::define(const std::string& name, std::int64_t value) {
  constants_[name] = value;
  const bool is_small = value > -4096 && value < 4096;
  out_.list(fmt::format("  .equ {}, {}\n", name,
                        is_small ? std::to_string(value) : fmt::format("{:#x}", value)));
}

void SourceReader::read(std::string_view text, const std::string& file, unsigned first_line) {
  file_ = file;
  work_ = 0;
  out_.list(text);
  out_.list("\n");
  run(split_statements(text, file, first_line), 0);
  out_.end_source();
}

void SourceReader::run(Block block, unsigned depth) {
  while (!block.empty()) {
    const unsigned line = block[0].line;
    out_.follow_source(file_, line);
    std::vector<Statement> inner;
    try {
      const Addr before = out_.next_address();
      inner = carry_out(block);
      work_ += out_.next_address() - before;
      for (const Statement& statement : inner) work_ += statement.text.size();
      if (work_ > kMostWork) throw InputError(kTooMuch);
      if (depth == kDeepest && !inner.empty()) throw InputError("this is nested too deeply");
    } catch (const InputError& error) {
      throw InputError(file_, line, error.what());
    }
    run(inner, depth + 1);
  }
}

// Takes the first statement from the block, with all that it encloses. Returns those that it stands
// for.
std::vector<Statement> SourceReader::carry_out(Block& block) {
  const Statement& statement = block[0];
  const std::string_view name = statement.name();
  if (std::ranges::contains(kNestings, name, &Nesting::opens)) return carry_out_nested(block);
  block = block.subspan(1);
  if (statement.text.ends_with(':')) {
    place_label(trim(std::string_view(statement.text).substr(0, statement.text.size() - 1)));
  } else if (const auto macro = macros_.find(name); macro != macros_.end()) {
    return expand(macro->second, statement);
  } else if (name.starts_with('.')) {
    carry_out_directive(name, statement.operands());
  } else if (name.empty()) {
    throw InputError(fmt::format("expected an instruction at `{:.20}`; a comment starts with #",
                                 statement.text));
  } else {
    assemble_instruction(out_, statement, constants_,
                         [this](std::string_view label) { return label_of(label); });
  }
  return {};
}

std::vector<Statement> SourceReader::carry_out_nested(Block& block) {
  const Nesting& nesting = *std::ranges::find(kNestings, block[0].name(), &Nesting::opens);
  const std::size_t end = find_own(block, nesting, nesting.closes);
  if (end == block.size())
    throw InputError(fmt::format("this {} has no {}", nesting.opens, nesting.closes));
  const Block whole = block.first(end);
  block = block.subspan(end + 1);
  const Operands operands = whole[0].operands();
  Block body = whole.subspan(1);
  std::vector<Statement> inner;
  if (nesting.opens == ".macro") {
    const Statement head = {std::string(trim(whole[0].text.substr(nesting.opens.size())))};
    const Operands names = head.operands();
    if (!is_name(head.name()) || !std::ranges::all_of(names, is_name))
      throw InputError("expected `.macro NAME PARAMETER, ...`");
    macros_[std::string(head.name())] = {{names.begin(), names.end()}, {body.begin(), body.end()}};
  } else if (nesting.opens == ".if") {
    if (operands.size() != 1) throw InputError(".if takes one expression");
    const std::size_t other = find_own(whole, nesting, ".else");
    body = evaluate(operands[0], constants_) != 0 ? body.first(other - 1)
                                                  : whole.subspan(std::min(other + 1, end));
    inner.assign_range(body);
  } else {
    std::int64_t size = 1;
    for (const Statement& statement : body) size += std::ssize(statement.text);
    const std::int64_t count = count_in(operands, kMostWork / size);
    work_ += count;
    for (std::int64_t left = count; left > 0; --left) inner.append_range(body);
  }
  return inner;
}

std::int64_t SourceReader::count_in(const Operands& operands, std::int64_t most) const {
  const std::int64_t count = operands.size() == 1 ? evaluate(operands[0], constants_) : -1;
  if (count < 0 || count > most)
    throw InputError(fmt::format("expected one number, from 0 to {}", most));
  return count;
}

void SourceReader::carry_out_directive(std::string_view name, const Operands& operands) {
  constexpr std::int64_t kPageBits = 12;
  const auto* const data =
      std::ranges::find(kDataSizes, name, &decltype(kDataSizes)::value_type::first);
  if (data != kDataSizes.end()) {
    const unsigned bits = 8 * data->second;
    for (const std::string_view operand : operands) {
      const std::int64_t value = evaluate(operand, constants_);
      if (bits < 64 && value >> bits != 0 && value >> (bits - 1) != -1)
        throw InputError(fmt::format("{:#x} does not fit {}", value, name));
      out_.data(value, data->second);
    }
  } else if (name == ".equ" || name == ".set") {
    if (operands.size() != 2 || !is_name(operands[0]))
      throw InputError(fmt::format("expected `{} NAME, VALUE`", name));
    const std::int64_t value = evaluate(operands[1], constants_);
    constants_[std::string(operands[0])] = value;
  } else if (name == ".space" || name == ".zero") {
    out_.space(count_in(operands, kMostWork));
  } else if (name == ".align" || name == ".p2align") {
    out_.align_code(1U << count_in(operands, kPageBits));
  } else if (name == ".balign") {
    const auto bytes = static_cast<unsigned>(count_in(operands, 1 << kPageBits));
    if (!std::has_single_bit(bytes)) throw InputError("expected a power of two");
    out_.align_code(bytes);
  } else if (name == ".option" && operands.size() == 1 && operands[0] != "rvc") {
    // Nothing is compressed or relaxed in any case.
  } else if (name != ".globl" && name != ".global" && name != ".text") {
    throw InputError(fmt::format("`{}` is unknown, or out of place", name));
  }
}

// An error in it is then told at the line of the call.
std::vector<Statement> SourceReader::expand(const Macro& macro, const Statement& call) {
  const Operands arguments = call.operands();
  if (arguments.size() != macro.parameters.size()) {
    throw InputError(fmt::format("`{}` takes {} operands, not {}", call.name(),
                                 macro.parameters.size(), arguments.size()));
  }
  const std::string serial = std::to_string(expansions_++);
  std::vector<Statement> body;
  for (const Statement& statement : macro.body) {
    std::string text;
    for (std::string_view rest = statement.text; !rest.empty();) {
      const std::string_view name =
          rest[0] == '\\' ? rest.substr(1, word_length(rest.substr(1))) : "";
      const auto parameter = std::ranges::find(macro.parameters, name);
      std::string_view piece = rest.substr(0, 1);
      std::size_t taken = 1;
      if (parameter != macro.parameters.end()) {
        piece = arguments[parameter - macro.parameters.begin()];
        taken += name.size();
      } else if (rest.starts_with("\\@")) {
        piece = serial;
        ++taken;
      }
      if (work_ += piece.size(); work_ > kMostWork) throw InputError(kTooMuch);
      text += piece;
      rest.remove_prefix(taken);
    }
    body.push_back({std::move(text), call.line});
  }
  return body;
}

void SourceReader::place_label(std::string_view name) {
  if (is_number(name))
    return out_.place(fmt::format(".L{}:{}", name, ++numbered_labels_[std::string(name)]));
  if (!is_name(name)) throw InputError(fmt::format("`{}` cannot be a label", name));
  out_.place(std::string(name));
}

Assembler::Label SourceReader::label_of(std::string_view name) {
  if (name == ".") return out_.here("here");
  if (is_name(name)) return std::string(name);
  const std::string number(name.substr(0, name.size() - 1));
  if (!is_number(number) || (name.back() != 'b' && name.back() != 'f'))
    throw InputError(fmt::format("expected a label, not `{}`", name));
  return fmt::format(".L{}:{}", number, numbered_labels_[number] + (name.back() == 'f' ? 1 : 0));
}

}  // namespace i2e::riscv
