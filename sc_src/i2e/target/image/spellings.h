#pragma once

#include <optional>
#include <span>

#include "i2e/target/image/translator.h"

namespace i2e::target {

// Emits what a test spells in its own way. The test's floating-point and vector registers live in
// integer ones, and the real ones are used only round each access.
class Speller {
 public:
  // `spare` are registers that it may change. Its functions throw std::length_error if they are too
  // few.
  Speller(Assembler& out, const Target& target, const Site& site, CoreId thread,
          std::span<const Reg> spare)
      : out_(out), target_(target), site_(site), thread_(thread), spare_(spare) {}

  // What the target file lacks for this, or "".
  static std::string_view lacking(const Target& target, const Program& program,
                                  const Instruction& ins);

  // The address in `base`, as the route takes it.
  Reg routed(Route route, Reg base, bool flushes_all);
  // `data` is the register that is loaded or stored; of a vector, one for each element.
  void scalar_access(const Instruction& ins, Reg data, Reg base, unsigned float_register);
  void vector_access(std::span<const Instruction> elements, std::span<const Reg> data, Reg base);
  // `reg` has the address, or takes the result.
  void other(const Instruction& ins, Reg reg);
  // After compressed instructions, up to a multiple of four bytes.
  void align();

 private:
  Reg temporary();
  void expect_trap(std::int32_t skipped);
  void vector_transfer(bool loads, unsigned size, Reg base, std::optional<Reg> stride = {});
  void faulting_lr(Reg address);
  void set_timer(Word ticks);
  void patch(Reg rd);

  Assembler& out_;
  const Target& target_;
  const Site& site_;
  CoreId thread_;
  std::span<const Reg> spare_;
};

}  // namespace i2e::target
