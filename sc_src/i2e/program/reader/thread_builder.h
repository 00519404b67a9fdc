#pragma once

#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "i2e/program/litmus_test.h"
#include "i2e/program/reader/scanner.h"
#include "i2e/program/reader/variables.h"

namespace i2e::reader {

// A register plus a constant; either may be zero.
struct Operand {
  Reg reg = 0;
  Word imm = 0;
};

constexpr Operand constant(Word value) { return {0, value}; }

constexpr Instruction make_access(Kind kind, std::uint8_t size, Reg rd, Operand address,
                                  Operand data = {}) {
  return {.kind = kind,
          .size = size,
          .rd = rd,
          .rs1 = address.reg,
          .rs2 = data.reg,
          .imm1 = address.imm,
          .imm2 = data.imm};
}

// A register as a dialect knows it, before it has a number in one thread.
struct RegisterName {
  std::string text;
  unsigned rank = 0;  // states print registers by rising rank
};

// Builds the code of one thread.
class ThreadBuilder {
 public:
  // A jump to this ends the thread.
  static constexpr std::string_view kEndLabel = "$end";

  // Registers below `first_free` are the dialect's to number.
  ThreadBuilder(const Scanner& scanner, CoreId core, Reg first_free);

  // Makes room for a register that the dialect numbers.
  Reg fixed_register(Reg reg, std::string_view name);
  // The register of that name, new if need be.
  Reg named_register(std::string_view name);
  std::optional<Reg> find_register(std::string_view name) const;
  // Hidden registers have names that no test can write. What nothing reads of them is dropped.
  Reg hidden_register(std::string_view name);
  // A hidden register that lives until the end of the source instruction.
  Reg temporary();
  void initialize(Reg reg, Word value);
  bool is_initialized(Reg reg) const { return (initialized_ >> reg & 1) != 0; }

  // A number may be defined many times.
  void define_label(std::string_view name);
  // These bracket the lowering of one source instruction.
  void begin_source() { temporaries_ = 0; }
  void end_source(std::string_view text);

  Instruction& emit(const Instruction& instruction);
  Instruction& compute(Op op, Reg rd, Operand left, Operand right, std::uint8_t size = 8);
  // Computes into a new temporary.
  Operand value_of(Op op, Operand left, Operand right, std::uint8_t size = 8);
  Instruction& access(Kind kind, std::uint8_t size, Reg rd, Operand address, Operand data = {});
  void commit(bool tso_elides = false) { emit({.kind = Kind::commit, .tso_elides = tso_elides}); }
  void reconcile() { emit({.kind = Kind::reconcile}); }
  // A fence whose earlier side has stores or not, and whose later side has loads or not.
  void fence(bool after_writes, bool before_reads);
  // RISC-V's fence, which is a non-memory instruction where the paper's models need none.
  void fence(Ordering sets);
  // Emits an access between the fences that its annotations stand for.
  void ordered(const Instruction& access, Ordering ordering);
  // For an annotation that only `sc`, which needs none, can run.
  void note_unknown_annotation(std::string_view name);
  // The first such, or "".
  std::string_view unknown_annotation() const { return unknown_annotation_; }
  void branch(Op op, Operand left, Operand right, std::string_view label);
  void jump(Reg link, std::string_view label);
  void jump_indirect(Reg link, Operand target);
  // Jumps to `link`. Where the thread never sets that register, this ends the thread.
  void return_through(Reg link);
  // rd receives the address of a label of this thread, or else of a variable.
  void load_address(Reg rd, std::string_view symbol);
  Addr next_code_address() const;
  Pc next_pc() const { return static_cast<Pc>(thread_.code.size()); }
  void route_from(Pc first, Route route);
  // Where the last instruction did that.
  std::optional<Word> constant_just_put_in(Reg reg) const;

  unsigned vector_length = 0;  // as last set in the text

  // Fixes the place of each instruction and label. No code may follow.
  void link(Variables& variables, CodeLabels& used_labels);
  // After link. Notes the label in `used_labels`.
  Addr label_address(std::string_view name, CodeLabels& used_labels) const;
  // After link: where the instruction at `pc` stands in the file.
  const char* place_of(Pc pc) const { return places_[pc]; }
  Thread take_thread() { return std::move(thread_); }

 private:
  struct Reference {
    Pc pc;
    std::string_view symbol;
  };

  Pc label_pc(std::string_view name) const;
  void mark_lowered(Pc first);
  void drop_unread_results();

  const Scanner& scanner_;
  CoreId core_;
  Reg first_free_;
  Thread thread_;
  std::vector<const char*> places_;
  // By name; a number also by where it stands in the file.
  std::map<std::pair<std::string_view, const char*>, Pc> labels_;
  std::vector<Reference> jumps_;
  std::vector<Reference> addresses_;
  std::uint64_t hidden_ = 0;     // a bit for each register
  std::uint64_t transient_ = 0;  // those that are temporaries
  std::uint64_t initialized_ = 0;
  std::string_view unknown_annotation_;
  unsigned temporaries_ = 0;
  Reg return_link_ = 0;
};

}  // namespace i2e::reader
