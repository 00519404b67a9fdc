#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <set>

#include "i2e/check/trace/instruction_event.h"
#include "i2e/check/trace/lowering.h"
#include "i2e/check/trace/trace_writer.h"
#include "i2e/stress/script.h"

namespace i2e::stress {
namespace {

constexpr Reg kAddress = 9;
constexpr Reg kData = 10;
constexpr Reg kCondition = 11;
// The first cells each have a register with their address. An access to another makes its own.
constexpr Reg kFirstPointer = 16;
constexpr unsigned kPointers = 16;

bool has_pointer(unsigned cell) { return cell < kPointers; }

std::string cell_name(unsigned cell) {
  if (cell > 'z' - 'a') return fmt::format("cell{}", cell);
  return {static_cast<char>('a' + cell)};
}

const char* mnemonic(Op op) {
  constexpr std::array kNames = {"swap", "add", "and",  "or",   "xor",
                                 "min",  "max", "minu", "maxu", "cas"};
  return op == Op::sub ? "sub" : kNames[static_cast<unsigned>(op)];
}

bool is_immediate(std::int64_t value) { return value >= 0 && value <= kLargestImmediate; }

// An atomic takes no offset.
bool adds_offset(const Action& action) { return action.type >= Action::amo && action.offset != 0; }

// Calls `take` with each instruction that stands for a fence or an access in the paper's models.
template <class Take>
void lower_ordering(const Instruction& ins, Take take) {
  const bool is_fence = ins.ordering.is_fence();
  if (!is_fence && !ins.ordering.is_annotated()) return take(ins);
  const Event event = {.kind = is_fence ? EventKind::fence : event_kind(ins.kind),
                       .ordering = ins.ordering};
  bool tso_commits = false;
  lower_event(event, Model::tso,
              [&](const Event& part) { tso_commits |= part.kind == EventKind::commit; });
  Ordering marks = is_fence ? ins.ordering : Ordering();
  marks.lowered = true;
  lower_event(event, Model::wmm, [&](const Event& part) {
    const auto kind = static_cast<Kind>(part.kind);
    if (is_access(kind)) return take(ins);
    take({.kind = kind, .tso_elides = kind == Kind::commit && !tso_commits, .ordering = marks});
    marks = {.lowered = true};
  });
  if (marks.is_fence()) take({.ordering = marks});
}

constexpr Kind kind_of(Action::Type access) {
  return std::array{Kind::load, Kind::store, Kind::amo, Kind::lr, Kind::sc}[access];
}

// Makes a thread's instructions and, if asked, its lines of assembly, side by side.
class ThreadWriter {
 public:
  ThreadWriter(const Script& script, const std::vector<Action>& actions, bool with_text)
      : script_(script), with_text_(with_text) {
    code.reserve(2 * actions.size());
    for (const Action& action : actions) add(action);
    close_region();
  }

  std::vector<Instruction> code;
  std::vector<std::string> lines;

 private:
  void add(const Action& action) {
    if (action.type >= Action::skip_if_even) close_region();
    switch (action.type) {
      case Action::fence: return fence(action.ordering);
      case Action::alu:
        return compute(action.op, action.result, action.address_source, action.data_source);
      case Action::skip_if_even: return open_skip(action);
      case Action::lock_with_amo:
      case Action::lock_with_lr_sc: return acquire(action);
      case Action::close: return;
      default: return access(action);
    }
  }

  Reg pointer_to(CellId cell) {
    if (has_pointer(cell)) return kFirstPointer + cell;
    const Addr address = script_.cells[cell].address;
    emit({.rd = kAddress, .imm1 = address}, "li x{},{:#x}", kAddress, address);
    return kAddress;
  }

  void access(const Action& action) {
    Reg base = pointer_to(action.cell);
    if (const Reg source = action.address_source; source != 0) {
      const Reg step = base == kAddress ? kCondition : kAddress;
      action.selects ? compute_with(Op::bit_and, step, source, 8)
                     : compute(Op::bit_xor, step, source, source);
      compute(Op::add, kAddress, step, base);
      base = kAddress;
    }
    if (adds_offset(action)) {
      compute_with(Op::add, kAddress, base, action.offset);
      base = kAddress;
    }
    if (action.writes()) make_data(action.value, action.data_source);
    memory(action, base, kData);
  }

  void make_data(std::int64_t value, Reg source) {
    if (is_immediate(value)) {
      if (source != 0) compute(Op::bit_xor, kData, source, source);
      return compute_with(Op::add, kData, source != 0 ? kData : 0, value);
    }
    emit({.rd = kData, .imm1 = static_cast<Word>(value)}, "li x{},{:#x}", kData, value);
    if (source == 0) return;
    compute(Op::bit_xor, kCondition, source, source);
    compute(Op::add, kData, kData, kCondition);
  }

  void open_skip(const Action& action) {
    compute_with(Op::bit_and, kCondition, action.data_source, 1);
    skip_ = code.size();
    open_ = action;
    emit({.op = Op::equal, .flow = Flow::branch, .rs1 = kCondition}, "beq x{},x0,L{}", kCondition,
         skip_);
  }

  void acquire(const Action& action) {
    const Reg lock = pointer_to(action.cell);
    compute_with(Op::add, kData, 0, 1);
    const Pc retry = code.size();
    label(retry);
    const auto retry_unless_zero = [&] {
      emit({.op = Op::not_equal, .flow = Flow::branch, .rs1 = kCondition, .target = retry},
           "bne x{},x0,L{}", kCondition, retry);
    };
    if (action.type == Action::lock_with_lr_sc) {
      memory({.type = Action::lr, .cell = action.cell, .result = kCondition}, lock, 0);
      retry_unless_zero();
    }
    memory({.type = action.type == Action::lock_with_amo ? Action::amo : Action::sc,
            .cell = action.cell,
            .result = kCondition},
           lock, kData);
    retry_unless_zero();
    fence(kReconcile);
    open_ = action;
  }

  void close_region() {
    if (open_.type == Action::skip_if_even) {
      code[skip_].target = code.size();
      label(skip_);
    } else if (open_.type != Action::close) {
      fence(kCommit);
      memory({.type = Action::store, .cell = open_.cell}, pointer_to(open_.cell), 0);
    }
    open_.type = Action::close;
  }

  void memory(const Action& action, Reg base, Reg data) {
    const std::uint8_t size = action.size != 0 ? action.size : script_.cells[action.cell].size;
    const bool is_amo = action.type == Action::amo;
    const Instruction ins = {
        .kind = kind_of(action.type),
        .op = action.writes() ? action.op : Op::add,
        .size = size,
        .sign_extend = !action.is_unsigned,
        .rd = action.result,
        .rs1 = base,
        .rs2 = action.writes() ? data : Reg{0},
        .rs3 = is_amo && action.op == Op::compare_swap ? action.result : Reg{0},
        .ordering = action.ordering,
        .imm1 = adds_offset(action) ? 0U : action.offset};
    lower_ordering(ins, [this](const Instruction& part) { code.push_back(part); });
    if (with_text_) lines.push_back(access_text(ins));
  }

  static std::string access_text(const Instruction& ins) {
    const std::string suffix =
        fmt::format("{}{}{}{}", "bhwd"[std::countr_zero(ins.size)], ins.sign_extend ? "" : "u",
                    ins.ordering.acquire ? ".aq" : "", ins.ordering.release ? ".rl" : "");
    const std::string at = fmt::format("{}(x{})", ins.imm1, ins.rs1);
    switch (ins.kind) {
      case Kind::load: return fmt::format("l{} x{},{}", suffix, ins.rd, at);
      case Kind::lr: return fmt::format("lr.{} x{},{}", suffix, ins.rd, at);
      case Kind::store: return fmt::format("s{} x{},{}", suffix, ins.rs2, at);
      case Kind::sc: return fmt::format("sc.{} x{},x{},{}", suffix, ins.rd, ins.rs2, at);
      default:
        return fmt::format("amo{}.{} x{},x{},(x{})", mnemonic(ins.op), suffix, ins.rd, ins.rs2,
                           ins.rs1);
    }
  }

  void compute(Op op, Reg rd, Reg left, Reg right) {
    emit({.op = op, .rd = rd, .rs1 = left, .rs2 = right}, "{} x{},x{},x{}", mnemonic(op), rd, left,
         right);
  }
  void compute_with(Op op, Reg rd, Reg left, Word right) {
    emit({.op = op, .rd = rd, .rs1 = left, .imm2 = right}, "{}i x{},x{},{}", mnemonic(op), rd, left,
         right);
  }
  void fence(Ordering sets) {
    lower_ordering({.ordering = sets}, [this](const Instruction& part) { code.push_back(part); });
    if (with_text_) lines.push_back((sets.tso ? "fence." : "fence ") + ordering_text(sets));
  }

  void label(Pc name) {
    if (with_text_) lines.push_back(fmt::format("L{}:", name));
  }

  template <class... Arguments>
  void emit(const Instruction& ins, std::string_view format, Arguments... arguments) {
    code.push_back(ins);
    if (with_text_) lines.push_back(fmt::vformat(format, fmt::make_format_args(arguments...)));
  }

  const Script& script_;
  bool with_text_;
  Action open_ = {Action::close};
  Pc skip_ = 0;  // the branch of an open skip
};

std::set<unsigned> pointers_of(const std::vector<Action>& actions) {
  std::set<unsigned> cells;
  for (const Action& action : actions) {
    if (action.accesses_cell() && has_pointer(action.cell)) cells.insert(action.cell);
  }
  return cells;
}

std::string code_table(const Script& script) {
  std::vector<std::vector<std::string>> columns;
  std::size_t rows = 0;
  for (const std::vector<Action>& actions : script.threads) {
    columns.push_back(ThreadWriter(script, actions, true).lines);
    columns.back().insert(columns.back().begin(), fmt::format("P{}", columns.size() - 1));
    rows = std::max(rows, columns.back().size());
  }
  std::vector<std::string> table(rows);
  for (std::vector<std::string>& column : columns) {
    const std::size_t width = std::ranges::max(column, {}, &std::string::size).size();
    column.resize(rows);
    for (std::size_t row = 0; row < rows; ++row) {
      table[row] +=
          fmt::format(" {:<{}} {}", column[row], width, &column == &columns.back() ? ";\n" : "|");
    }
  }
  std::string text;
  for (const std::string& row : table) text += row;
  return text;
}

}  // namespace

unsigned length_of(const Action& action) {
  const unsigned pointer = action.accesses_cell() && !has_pointer(action.cell) ? 1 : 0;
  if (action.type > Action::fence) {
    constexpr std::array<unsigned, 5> kFromAluOn = {1, 2, 6, 8, 0};
    return kFromAluOn[action.type - Action::alu] + 2 * pointer;
  }
  unsigned length = pointer + (action.address_source != 0 ? 2 : 0) + (adds_offset(action) ? 1 : 0);
  if (action.writes()) length += action.data_source == 0 ? 1 : is_immediate(action.value) ? 2 : 3;
  lower_ordering({.kind = action.type == Action::fence ? Kind::nm : kind_of(action.type),
                  .ordering = action.ordering},
                 [&length](const Instruction&) { ++length; });
  return length;
}

Program lower(const Script& script) {
  Program program;
  std::vector<Word> registers(kFirstPointer);
  for (const auto& [address, size] : script.cells) {
    program.locations.push_back({cell_name(program.locations.size()), address, 0, size});
    if (has_pointer(program.locations.size() - 1)) registers.push_back(address);
  }
  for (const std::vector<Action>& actions : script.threads) {
    Thread& thread = program.threads.emplace_back();
    thread.code = ThreadWriter(script, actions, false).code;
    if (std::ranges::any_of(actions, &Action::size)) program.sizing = Sizing::overlapping;
    thread.source.resize(thread.code.size());
    thread.registers = registers;
    thread.register_names.resize(registers.size());
  }
  return program;
}

std::string litmus_text(const Script& script, const std::string& name, const std::string& comment,
                        const std::string& state) {
  std::string addresses;
  std::string initial;
  std::string shown;
  // A register is an int unless it is declared.
  const bool is_wide = !state.empty() && !script.cells.empty() && script.cells[0].size == 8;
  for (unsigned cell = 0; cell < script.cells.size(); ++cell) {
    addresses += fmt::format("{}{}:{:#x}", cell == 0 ? "Addresses=" : " ", cell_name(cell),
                             script.cells[cell].address);
    initial += fmt::format("int{}_t {}; ", 8 * script.cells[cell].size, cell_name(cell));
    shown += cell_name(cell) + "; ";
  }
  for (unsigned core = 0; core < script.threads.size(); ++core) {
    initial += "\n ";
    for (const unsigned cell : pointers_of(script.threads[core])) {
      initial += fmt::format(" {}:x{}={};", core, kFirstPointer + cell, cell_name(cell));
    }
    std::set<Reg> results;
    for (const Action& action : script.threads[core]) {
      if (action.result != 0 && results.insert(action.result).second) {
        shown += fmt::format("{}:x{}; ", core, action.result);
        if (is_wide) initial += fmt::format(" int64_t {}:x{};", core, action.result);
      }
    }
  }
  return fmt::format("RISCV {}\n\"{}\"\n{}\n{{ {} }}\n{}locations [{}]\n{}\n", name, comment,
                     addresses, initial, code_table(script), shown,
                     state.empty() ? "forall true" : "exists (" + state + ")");
}

}  // namespace i2e::stress
