#include "i2e/program/reader/header.h"

#include <algorithm>
#include <bit>

namespace i2e::reader {
namespace {

std::string_view take_while(std::string_view& text, bool (*belongs)(char)) {
  const std::string_view taken(text.begin(), std::ranges::find_if_not(text, belongs));
  text.remove_prefix(taken.size());
  return taken;
}

bool is_line_blank(char c) { return c == ' ' || c == '\t'; }
bool in_key(char c) { return is_letter(c) || is_digit(c) || c == '_' || c == '-' || c == '.'; }
bool in_test_name(char c) {
  return static_cast<unsigned char>(c) > ' ' && c != '"' && c != '{' && c != '(' && c != ';';
}

std::string stem_of(std::string_view file) {
  file.remove_prefix(file.rfind('/') + 1);
  return std::string(file.substr(0, file.rfind('.')));
}

void read_name(Draft& draft, std::string_view& text) {
  take_while(text, is_line_blank);
  std::string_view name = take_while(text, in_test_name);
  if (name.empty()) draft.in.fail(name.data(), "the first line needs the test's name");
  strip_suffix(name, ".litmus");
  draft.test.name = name == "--" ? stem_of(draft.test.program.file) : std::string(name);
}

// "x:0x1000 y:0x2040"
void pin_addresses(Draft& draft, std::string_view list) {
  Scanner& in = draft.in;
  for (in.move_to(list.data()); in.here() < list.data() + list.size(); in.accept(',')) {
    const std::string_view name = in.name("a location");
    in.expect(':');
    draft.variables.pin(name, in.number());
  }
}

void read_setting(Draft& draft, std::string_view key, std::string_view value) {
  Program& program = draft.test.program;
  if (equal_ignoring_case(key, "Addresses")) pin_addresses(draft, value);
  if (equal_ignoring_case(key, "Paging")) program.is_paged = equal_ignoring_case(value, "on");
  if (equal_ignoring_case(key, "Loops") && equal_ignoring_case(value, "waits"))
    program.loops = Program::Loops::waits;
  if (equal_ignoring_case(key, "Loops") && equal_ignoring_case(value, "long-waits"))
    program.loops = Program::Loops::long_waits;
  if (!equal_ignoring_case(key, "CacheBlock")) return;
  draft.in.move_to(value.data());
  program.cache_block = draft.in.number();
  if (!std::has_single_bit(program.cache_block) || program.cache_block < 8 ||
      program.cache_block > 4096)
    draft.in.fail(value.data(), "a cache block has 8, 16, 32 or up to 4096 bytes");
}

}  // namespace

const Dialect& read_architecture(Scanner& in) {
  in.move_to(in.here());
  const std::string_view name = in.peek_name();
  if (name.empty()) in.fail_expected("an architecture, as in `RISCV name`");
  if (equal_ignoring_case(name, "Bell")) return kLisa;
  for (const Dialect* dialect : {&kRiscv, &kX86_64, &kX86, &kLisa}) {
    if (equal_ignoring_case(name, dialect->name)) return *dialect;
  }
  in.fail_naming("tests can be LISA, RISCV, X86 or X86_64; unsupported architecture", name);
}

void read_header(Draft& draft) {
  Scanner& in = draft.in;
  std::string_view text = in.rest().substr(in.peek_name().size());
  read_name(draft, text);
  draft.test.info.reserve(8);
  // Published tests leave comments open here, so one that never closes is only prose.
  bool comments_close = true;
  for (take_while(text, is_blank); !text.starts_with('{'); take_while(text, is_blank)) {
    if (text.empty()) in.fail(text.data(), "expected `{` and the initial state, but the file ends");
    if (comments_close && (text.starts_with("(*") || text.starts_with("/*"))) {
      const char* end = in.comment_end(text.data());
      comments_close = end != nullptr;
      if (comments_close) text.remove_prefix(end - text.data());
      continue;
    }
    if (text.starts_with('"')) {
      const std::size_t close = text.find('"', 1);
      text.remove_prefix(close == std::string_view::npos ? 1 : close + 1);
      continue;
    }
    const std::string_view key = take_while(text, in_key);
    take_while(text, is_line_blank);
    if (!key.empty() && text.starts_with('=')) {
      const std::string_view line = text.substr(0, text.find('\n'));
      const std::string_view value = trim(line.substr(1));
      draft.test.info.emplace_back(key, value);
      read_setting(draft, key, value);
      text.remove_prefix(line.size());
    } else {
      take_while(text, [](char c) { return c != '\n' && c != '{'; });
    }
  }
  in.move_to(text.data());
}

}  // namespace i2e::reader
