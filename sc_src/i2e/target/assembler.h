#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "i2e/base/types.h"
#include "i2e/riscv/encoding.h"
#include "i2e/target/image/image.h"

namespace i2e::target {

// Makes machine code and, side by side, the text from which GNU as makes the same bytes.
class Assembler {
 public:
  // Its name may be used before it is placed.
  using Label = std::string;

  Assembler(unsigned xlen, Addr base);

  // A name that no other label has.
  Label fresh(std::string_view stem);
  void place(const Label& label);
  void place_global(const Label& label);
  Label here(std::string_view stem);
  void comment(std::string_view text);

  // Throws std::out_of_range if the immediate does not fit.
  void emit(std::string_view name, const riscv::Fields& fields = {});
  void compute(std::string_view name, Reg rd, Reg left, Reg right);
  void compute_with(std::string_view name, Reg rd, Reg left, std::int32_t right);
  // Of `size` bytes, or of a whole register with 0. A load extends the sign.
  void load(Reg rd, std::int32_t offset, Reg base, unsigned size = 0);
  void store(Reg data, std::int32_t offset, Reg base, unsigned size = 0);
  void fence(std::uint8_t pred, std::uint8_t succ);
  void branch(std::string_view name, Reg left, Reg right, const Label& to);
  void jump(const Label& to, Reg link = 0);
  void jump_back(Reg link);
  void constant(Reg rd, Word value);
  // rd = base + value, which needs `scratch` if the value is large.
  void add_constant(Reg rd, Reg base, std::int64_t value, Reg scratch);
  void address(Reg rd, const Label& label, std::int32_t offset = 0);

  void word(std::uint32_t value);
  void space(std::uint64_t bytes);
  void align(std::uint64_t bytes);
  // What follows takes no room in the file, and starts with any content.
  void end_file();

  Addr next_address() const { return base_ + size_; }
  const std::string& text() const { return text_; }
  // Throws std::out_of_range if a branch or a jump does not reach.
  Image finish() &&;

 private:
  struct Use {
    std::uint64_t at;
    Label label;
    std::int32_t offset;
  };

  void put(std::uint32_t bits);
  void put_with_label(std::string_view name, const riscv::Fields& fields, const Label& label,
                      std::int32_t offset = 0);
  void resolve(const Use& use);

  unsigned xlen_;
  Addr base_;
  std::uint64_t size_ = 0;
  bool is_in_file_ = true;
  Image image_;
  std::string text_;
  std::vector<Use> uses_;
  unsigned fresh_labels_ = 0;
};

// An instruction as GNU as reads it. A branch's or a jump's target is `to`.
std::string instruction_text(const riscv::Encoding& encoding, const riscv::Fields& fields,
                             std::string_view to = "");

}  // namespace i2e::target
