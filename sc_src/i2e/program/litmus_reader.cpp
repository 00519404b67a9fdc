#include "i2e/program/litmus_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "i2e/base/input_error.h"
#include "i2e/base/line_reader.h"
#include "i2e/program/access_check.h"
#include "i2e/program/reader/condition.h"
#include "i2e/program/reader/header.h"
#include "i2e/program/reader/known_accesses.h"
#include "i2e/program/reader/riscv_stimulus.h"
#include "i2e/program/reader/x86_stack.h"
#include "i2e/program/semantics.h"

namespace i2e {
namespace reader {
namespace {

void check_text(const std::string& text, const Scanner& in) {
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
    in.fail(&text[zero], "this is not a text file");
  }
  for (std::size_t at = 0; text.size() - at > kMaxLineBytes; ++at) {
    const std::size_t end = text.rfind('\n', at + kMaxLineBytes);
    if (end == std::string::npos || end < at) {
      in.fail(&text[at], fmt::format("the line is over the limit of {} bytes", kMaxLineBytes));
    }
    at = end;
  }
}

// "P0 | P1 ;". Returns the thread of each column.
std::vector<CoreId> read_thread_names(Draft& draft) {
  Scanner& in = draft.in;
  std::vector<std::string_view> names;
  in.accept(';');
  do {
    if (names.size() == kMaxCores) {
      in.fail(in.here(), fmt::format("over the limit of {} threads", kMaxCores));
    }
    if (!numbered(in.peek_name(), 'p')) in.fail_expected("a thread, as in `P0`");
    names.push_back(in.name("a thread"));
  } while (in.accept('|'));
  in.expect(';');

  std::vector<CoreId> columns;
  draft.threads.reserve(names.size());
  for (const std::string_view name : names) {
    const unsigned thread = numbered(name, 'p').value_or(0);
    if (thread >= names.size() || std::ranges::contains(columns, thread)) {
      in.fail_naming("threads count from P0, each once; unexpected", name);
    }
    columns.push_back(thread);
    draft.threads.emplace_back(in, draft.threads.size(),
                               std::max<Reg>(draft.dialect.fixed_registers, 1));
  }
  return columns;
}

// Any labels, then at most one instruction.
void read_table_cell(Draft& draft, ThreadBuilder& thread) {
  Scanner& in = draft.in;
  while (in.peek() != '|' && in.peek() != ';') {
    if (const std::string_view label = in.accept_label_definition(); !label.empty()) {
      thread.define_label(label);
      continue;
    }
    const std::string_view word = in.name("an instruction or a label");
    thread.begin_source();
    draft.dialect.read_instruction(word, in, draft.variables, thread);
    return thread.end_source(in.since(word.data()));
  }
}

// LISA may say how threads and locations are grouped. No model here tells the groups apart.
bool accept_grouping(Scanner& in) {
  if (!in.accept_word("scopes") && !in.accept_word("levels") && !in.accept_word("regions")) {
    return false;
  }
  in.expect(':');
  for (std::size_t depth = 0; depth != 0 || in.peek() == '(' || !at_condition(in);) {
    if (in.accept('(')) {
      ++depth;
    } else if (depth != 0 && in.accept(')')) {
      --depth;
    } else if (in.at_number()) {
      in.number();
    } else if (!in.accept(':') && !in.accept(',') && !in.accept(';')) {
      in.name("a scope or a region");
    }
  }
  return true;
}

// A keyword with a colon after it is a label.
bool at_end_of_code(const Scanner& in) {
  if (!at_condition(in)) return false;
  Scanner ahead = in;
  ahead.move_to(in.here() + in.peek_name().size());
  return ahead.peek() != ':';
}

void read_code(Draft& draft) {
  Scanner& in = draft.in;
  const std::vector<CoreId> columns = read_thread_names(draft);
  while (!at_end_of_code(in) && !(&draft.dialect == &kLisa && accept_grouping(in))) {
    for (std::size_t column = 0; column < columns.size(); ++column) {
      read_table_cell(draft, draft.threads[columns[column]]);
      const char separator = column + 1 == columns.size() ? ';' : '|';
      if (in.peek() != separator && (in.peek() == ';' || in.peek() == '|')) {
        in.fail(in.here(), fmt::format("each row needs {} columns, one a thread", columns.size()));
      }
      in.expect(separator);
    }
  }
  for (ThreadBuilder& thread : draft.threads) thread.link(draft.variables, draft.test.labels);
}

struct Survey {
  std::vector<std::uint8_t> reach;  // of the accesses whose address is a constant, by location
  bool is_complete = true;          // all are such
  bool overlaps = false;
};

Survey survey_accesses(const Program& program) {
  Survey survey = {std::vector<std::uint8_t>(program.locations.size())};
  AccessCheck check(program);
  for (std::size_t core = 0; core < program.threads.size(); ++core) {
    const std::vector<Instruction>& code = program.threads[core].code;
    std::vector<KnownAccess> known = known_accesses(program.threads[core], core);
    std::erase_if(known, [&](const KnownAccess& one) { return !is_access(code[one.pc].kind); });
    survey.is_complete &=
        std::ssize(known) == std::ranges::count_if(code, is_access, &Instruction::kind);
    for (const auto [pc, address] : known) {
      // A wild address may be on a path that never runs.
      if (!survey.overlaps && !is_astray(program, address)) {
        try {
          survey.reach[check.cell(core, pc, address)] = code[pc].size;
          continue;
        } catch (const Overlap&) {
          survey.overlaps = true;
        }
      }
      for (Addr byte = address; survey.overlaps && byte != address + code[pc].size; ++byte) {
        const Location* const around = program.location_around(byte);
        if (around == nullptr) continue;
        std::uint8_t& size = survey.reach[around - program.locations.data()];
        size = std::max<unsigned>(size, std::bit_ceil(byte - around->address + 1));
      }
    }
  }
  return survey;
}

// A location is as wide as its accesses reach. Where some address is no constant, that is known
// only if the others already fill its type.
void size_locations(Draft& draft) {
  Program& program = draft.test.program;
  const Survey survey = survey_accesses(program);
  program.sizing = survey.overlaps      ? Sizing::overlapping
                   : survey.is_complete ? Sizing::whole
                                        : Sizing::unknown;
  const auto declared =
      survey.is_complete ? std::map<Addr, std::uint8_t>() : draft.variables.declared_sizes();
  for (std::size_t i = 0; i < program.locations.size(); ++i) {
    Location& location = program.locations[i];
    const auto after = declared.upper_bound(location.address);
    if (after != declared.begin() && std::prev(after)->second > survey.reach[i]) continue;
    location.size = std::max(location.size, survey.reach[i]);
    if (location.size != 0) location.initial = truncate(location.initial, location.size);
  }
}

// "Uncached=a b"
void mark_uncached(Draft& draft) {
  for (const auto& [key, names] : draft.test.info) {
    if (!equal_ignoring_case(key, "Uncached")) continue;
    for (Location& location : draft.test.program.locations)
      location.is_uncached |= (' ' + names + ' ').contains(' ' + location.name + ' ');
  }
}

void complete_program(Draft& draft) {
  Program& program = draft.test.program;
  program.locations = draft.variables.locations();
  program.threads.reserve(draft.threads.size());
  for (ThreadBuilder& builder : draft.threads) {
    Thread& thread = program.threads.emplace_back(builder.take_thread());
    // Only numbered registers leave gaps.
    for (std::size_t reg = 0; reg < thread.registers.size(); ++reg) {
      std::string& name = thread.register_names[reg];
      if (name.empty()) (name += 'x') += std::to_string(reg);
    }
  }
}

void note_unknown_annotation(Draft& draft) {
  for (const ThreadBuilder& thread : draft.threads) {
    if (thread.unknown_annotation().empty()) continue;
    try {
      draft.in.fail_naming("only the model sc can run the unknown annotation",
                           thread.unknown_annotation());
    } catch (const InputError& error) {
      draft.test.program.refusal_beyond_sc = error.what();
      return;
    }
  }
}

LitmusTest parse_decoded(const std::string& text, const std::string& file) {
  LitmusTest test;
  test.program.file = file;
  Scanner in(text, file);
  check_text(text, in);
  Draft draft(in, read_architecture(in), test);
  read_header(draft);
  const std::vector<Declaration> declarations = read_initial_state(draft);
  read_code(draft);
  apply_initial_state(draft, declarations);
  ConditionReader condition(draft);
  condition.read();

  complete_program(draft);
  if (&draft.dialect == &kX86 || &draft.dialect == &kX86_64) provide_x86_stacks(draft);
  std::vector<Word> whole_initial;
  whole_initial.reserve(test.program.locations.size());
  for (const Location& location : test.program.locations) whole_initial.push_back(location.initial);
  size_locations(draft);
  const auto zeroes = [](const Thread& thread) {
    return std::ranges::contains(thread.code, Spelling::block_zero, &Instruction::spelling);
  };
  if (std::ranges::any_of(test.program.threads, zeroes))
    fill_zeroed_blocks(test.program, draft.variables.declared_sizes());
  mark_uncached(draft);
  condition.finish(whole_initial);
  note_unknown_annotation(draft);
  return test;
}

}  // namespace
}  // namespace reader

LitmusTest read_litmus(const std::string& path) {
  return reader::parse_decoded(
      LineReader(path, LineReader::Writer::must_be_there).rest(kMaxLitmusBytes), path);
}

LitmusTest parse_litmus(std::string_view text, const std::string& file) {
  if (text.size() > kMaxLitmusBytes) {
    throw InputError(file, 0,
                     fmt::format("the test is over the limit of {} bytes", kMaxLitmusBytes));
  }
  std::string decoded;
  TextDecoder().decode(text, true, decoded);
  return reader::parse_decoded(decoded, file);
}

}  // namespace i2e
