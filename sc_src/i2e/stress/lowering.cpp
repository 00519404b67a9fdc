#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "i2e/stress/thread_writer.h"

namespace i2e::stress {
namespace {

std::string cell_name(unsigned cell) {
  if (cell > 'z' - 'a') return fmt::format("cell{}", cell);
  return {static_cast<char>('a' + cell)};
}

std::set<unsigned> pointers_of(const Script& script, const std::vector<Action>& actions) {
  std::set<unsigned> cells;
  for (const Action& action : actions) {
    if (action.accesses_cell() && action.cell < script.pointers) cells.insert(action.cell);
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

// What the code does not say.
std::string header_of(const Script& script) {
  std::string addresses, uncached;
  for (unsigned cell = 0; cell < script.cells.size(); ++cell) {
    addresses += fmt::format("{}{}:{:#x}", cell == 0 ? "Addresses=" : " ", cell_name(cell),
                             script.cells[cell].address);
    if (script.cells[cell].is_uncached)
      uncached += (uncached.empty() ? "\nUncached=" : " ") + cell_name(cell);
  }
  const Features used = features_of(script);
  std::string text = addresses + uncached;
  if (script.is_paged) text += "\nPaging=on";
  if (!(used & kLoops).empty())
    text += used.has(Feature::lone_stores) ? "\nLoops=long-waits" : "\nLoops=waits";
  if (!(used & kBlockOperations).empty() && script.cache_block != Script().cache_block)
    text += fmt::format("\nCacheBlock={}", script.cache_block);
  return text;
}

}  // namespace

Program lower(const Script& script) {
  Program program;
  std::vector<Word> registers(kFirstPointer);
  for (const auto& [address, size, is_uncached] : script.cells) {
    program.locations.push_back(
        {cell_name(program.locations.size()), address, 0, size, is_uncached});
    if (program.locations.size() <= script.pointers) registers.push_back(address);
  }
  for (const std::vector<Action>& actions : script.threads) {
    Thread& thread = program.threads.emplace_back();
    thread.code = ThreadWriter(script, actions, false).code;
    if (std::ranges::any_of(actions, &Action::size)) program.sizing = Sizing::overlapping;
    const auto is_loop = [](const Action& one) {
      return one.type > Action::skip_if_even && one.type != Action::close;
    };
    if (std::ranges::any_of(actions, is_loop)) program.loops = Program::Loops::waits;
    thread.source.resize(thread.code.size());
    thread.registers = registers;
    thread.register_names.resize(registers.size());
  }
  return program;
}

std::string litmus_text(const Script& script, const std::string& name, const std::string& comment,
                        const std::string& state) {
  std::string initial;
  std::string shown;
  // A register is an int unless it is declared.
  const bool is_wide = !state.empty() && !script.cells.empty() && script.cells[0].size == 8;
  for (unsigned cell = 0; cell < script.cells.size(); ++cell) {
    initial += fmt::format("int{}_t {}; ", 8 * script.cells[cell].size, cell_name(cell));
    shown += cell_name(cell) + "; ";
  }
  for (unsigned core = 0; core < script.threads.size(); ++core) {
    initial += "\n ";
    for (const unsigned cell : pointers_of(script, script.threads[core])) {
      initial += fmt::format(" {}:x{}={};", core, kFirstPointer + cell, cell_name(cell));
    }
    std::set<Reg> results;
    // The state may name any register that a read fills.
    for (const char* reg : {"x11", "f0", "v8_0", "v8_1", "v8_2", "v8_3"}) {
      if (is_wide && state.contains(fmt::format("{}:{}=", core, reg)))
        initial += fmt::format(" int64_t {}:{};", core, reg);
    }
    for (const Action& action : script.threads[core]) {
      if (action.result != 0 && results.insert(action.result).second) {
        shown += fmt::format("{}:x{}; ", core, action.result);
        if (is_wide) initial += fmt::format(" int64_t {}:x{};", core, action.result);
      }
    }
  }
  return fmt::format("RISCV {}\n\"{}\"\n{}\n{{ {} }}\n{}locations [{}]\n{}\n", name, comment,
                     header_of(script), initial, code_table(script), shown,
                     state.empty() ? "forall true" : "exists (" + state + ")");
}

}  // namespace i2e::stress
