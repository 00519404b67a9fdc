#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "i2e/stress/script.h"

namespace i2e::stress {
namespace {

constexpr Reg kAddress = 9;
constexpr Reg kData = 10;
constexpr Reg kCondition = 11;
constexpr Reg kFirstPointer = 16;  // to each cell

std::string cell_name(unsigned cell) { return {static_cast<char>('a' + cell)}; }

const char* mnemonic(Op op) {
  constexpr std::array kNames = {"swap", "add", "and", "or", "xor", "min", "max", "minu", "maxu"};
  return op == Op::sub ? "sub" : kNames[static_cast<unsigned>(op)];
}

// Makes a thread's instructions and, if asked, its lines of assembly, side by side.
class Assembler {
 public:
  Assembler(const Script& script, const std::vector<Action>& actions, bool with_text)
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
      case Action::commit: return commit();
      case Action::reconcile: return reconcile();
      case Action::alu:
        return compute(action.op, action.result, action.address_source, action.data_source);
      case Action::skip_if_even: return open_skip(action);
      case Action::lock_with_amo:
      case Action::lock_with_lr_sc: return acquire(action);
      case Action::close: return;
      default: return access(action);
    }
  }

  void access(const Action& action) {
    Reg base = kFirstPointer + action.cell;
    if (const Reg source = action.address_source; source != 0) {
      action.selects ? compute_with(Op::bit_and, kAddress, source, 8)
                     : compute(Op::bit_xor, kAddress, source, source);
      compute(Op::add, kAddress, kAddress, base);
      base = kAddress;
    }
    if (action.type != Action::load && action.type != Action::lr) {
      const Reg source = action.data_source;
      if (source != 0) compute(Op::bit_xor, kData, source, source);
      compute_with(Op::add, kData, source != 0 ? kData : 0, action.value);
    }
    constexpr std::array kKinds = {Kind::load, Kind::store, Kind::amo, Kind::lr, Kind::sc};
    memory(kKinds[action.type], action.cell, action.result, base, kData, action.op);
  }

  void open_skip(const Action& action) {
    compute_with(Op::bit_and, kCondition, action.data_source, 1);
    skip_ = code.size();
    open_ = action;
    emit({.op = Op::equal, .flow = Flow::branch, .rs1 = kCondition}, "beq x{},x0,L{}", kCondition,
         skip_);
  }

  void acquire(const Action& action) {
    const Reg lock = kFirstPointer + action.cell;
    compute_with(Op::add, kData, 0, 1);
    const Pc retry = code.size();
    label(retry);
    const auto retry_unless_zero = [&] {
      emit({.op = Op::not_equal, .flow = Flow::branch, .rs1 = kCondition, .target = retry},
           "bne x{},x0,L{}", kCondition, retry);
    };
    if (action.type == Action::lock_with_lr_sc) {
      memory(Kind::lr, action.cell, kCondition, lock, 0);
      retry_unless_zero();
    }
    memory(action.type == Action::lock_with_amo ? Kind::amo : Kind::sc, action.cell, kCondition,
           lock, kData);
    retry_unless_zero();
    reconcile();
    open_ = action;
  }

  void close_region() {
    if (open_.type == Action::skip_if_even) {
      code[skip_].target = code.size();
      label(skip_);
    } else if (open_.type != Action::close) {
      commit();
      memory(Kind::store, open_.cell, 0, kFirstPointer + open_.cell, 0);
    }
    open_.type = Action::close;
  }

  void memory(Kind kind, unsigned cell, Reg rd, Reg base, Reg data, Op op = Op::swap) {
    const std::uint8_t size = script_.cells[cell].size;
    const char width = size == 8 ? 'd' : 'w';
    const Instruction reading = {
        .kind = kind, .size = size, .sign_extend = true, .rd = rd, .rs1 = base};
    Instruction writing = reading;
    writing.op = op;
    writing.rs2 = data;
    switch (kind) {
      case Kind::load: return emit(reading, "l{} x{},0(x{})", width, rd, base);
      case Kind::lr: return emit(reading, "lr.{} x{},0(x{})", width, rd, base);
      case Kind::store: return emit(writing, "s{} x{},0(x{})", width, data, base);
      case Kind::sc: return emit(writing, "sc.{} x{},x{},0(x{})", width, rd, data, base);
      default: return emit(writing, "amo{}.{} x{},x{},(x{})", mnemonic(op), width, rd, data, base);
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
  void commit() { emit({.kind = Kind::commit, .tso_elides = true}, "fence w,w"); }
  void reconcile() { emit({.kind = Kind::reconcile}, "fence r,r"); }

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

std::set<unsigned> cells_of(const std::vector<Action>& actions) {
  std::set<unsigned> cells;
  for (const Action& action : actions) {
    if (action.accesses_cell()) cells.insert(action.cell);
  }
  return cells;
}

std::string code_table(const Script& script) {
  std::vector<std::vector<std::string>> columns;
  std::size_t rows = 0;
  for (const std::vector<Action>& actions : script.threads) {
    columns.push_back(Assembler(script, actions, true).lines);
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
  if (action.type > Action::sc) {
    constexpr std::array<unsigned, 7> kFromCommitOn = {1, 1, 1, 2, 6, 8, 0};
    return kFromCommitOn[action.type - Action::commit];
  }
  const bool writes = action.type != Action::load && action.type != Action::lr;
  return 1 + (action.address_source != 0 ? 2 : 0) + (writes ? 1 + (action.data_source != 0) : 0);
}

Program lower(const Script& script) {
  Program program;
  std::vector<Word> registers(kFirstPointer);
  for (const auto& [address, size] : script.cells) {
    program.locations.push_back({cell_name(program.locations.size()), address, 0, size});
    registers.push_back(address);
  }
  for (const std::vector<Action>& actions : script.threads) {
    Thread& thread = program.threads.emplace_back();
    thread.code = Assembler(script, actions, false).code;
    thread.source.resize(thread.code.size());
    thread.registers = registers;
    thread.register_names.resize(registers.size());
  }
  return program;
}

std::string litmus_text(const Script& script, const std::string& name, const std::string& comment) {
  std::string addresses;
  std::string initial;
  std::string shown;
  for (unsigned cell = 0; cell < script.cells.size(); ++cell) {
    addresses += fmt::format("{}{}:{:#x}", cell == 0 ? "Addresses=" : " ", cell_name(cell),
                             script.cells[cell].address);
    initial += fmt::format("int{}_t {}; ", 8 * script.cells[cell].size, cell_name(cell));
    shown += cell_name(cell) + "; ";
  }
  for (unsigned core = 0; core < script.threads.size(); ++core) {
    initial += "\n ";
    for (const unsigned cell : cells_of(script.threads[core])) {
      initial += fmt::format(" {}:x{}={};", core, kFirstPointer + cell, cell_name(cell));
    }
    std::set<Reg> results;
    for (const Action& action : script.threads[core]) {
      if (action.result != 0 && results.insert(action.result).second) {
        shown += fmt::format("{}:x{}; ", core, action.result);
      }
    }
  }
  return fmt::format("RISCV {}\n\"{}\"\n{}\n{{ {} }}\n{}locations [{}]\nforall true\n", name,
                     comment, addresses, initial, code_table(script), shown);
}

}  // namespace i2e::stress
