#pragma once

#include <fmt/format.h>

#include <span>
#include <string>
#include <vector>

#include "i2e/stress/script.h"

namespace i2e::stress {

inline constexpr Reg kFirstPointer = 16;

// Makes a thread's instructions and, if asked, its lines of assembly, side by side.
class ThreadWriter {
 public:
  ThreadWriter(const Script& script, std::span<const Action> actions, bool with_text);

  std::vector<Instruction> code;
  std::vector<std::string> lines;

 private:
  void add(const Action& action);
  Reg pointer_to(CellId cell);
  void make_late_zero(const Action& action, Reg source);
  Reg make_address(const Action& action);
  void make_data(const Action& action);
  void access(const Action& action);
  void vector_access(const Action& action, Reg base);
  void other(const Action& action);
  void open_skip(const Action& action);
  void acquire(const Action& action);
  void retry(const Action& action);
  void await(const Action& action);
  void close_region();

  void memory(const Action& action, Reg base, Reg data);
  void compute(Op op, Reg rd, Reg left, Reg right);
  void compute_with(Op op, Reg rd, Reg left, Word right);
  void constant(Reg rd, Word value);
  void fence(Ordering sets);
  Pc label();
  void repeat_unless_zero(Reg reg, Pc again);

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

}  // namespace i2e::stress
