#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "i2e/base/types.h"
#include "i2e/riscv/encoding.h"

namespace i2e::riscv {

// A program as it lies in memory. It starts at its first byte.
struct Assembled {
  unsigned xlen = 64;
  Addr base = 0;
  std::string bytes;
  std::uint64_t memory_size = 0;  // with what follows `bytes`, and may start with any content
  std::map<std::string, Addr> labels;
  std::string assembly;
};

// Makes machine code and, side by side, the text from which GNU as makes the same bytes.
class Assembler {
 public:
  // Its name may be used before it is placed.
  using Label = std::string;

  Assembler(unsigned xlen, Addr base);

  // A name that no other label has.
  Label fresh(std::string_view stem);
  // Throws InputError for a name that is taken.
  void place(const Label& label);
  void place_global(const Label& label);
  Label here(std::string_view stem);
  void comment(std::string_view text);

  // Throws std::out_of_range if the immediate does not fit.
  void emit(std::string_view name, const Fields& fields = {});
  // One that the table of encodings lacks, of 16 or 32 bits.
  void emit_bits(std::uint32_t bits, std::string_view text);
  // A branch or a jump.
  void emit_to(std::string_view name, const Fields& fields, const Label& to,
               std::int32_t offset = 0);
  // An auipc into `scratch`, and then this instruction with the rest of the distance.
  void emit_far(std::string_view name, Reg rd, Reg scratch, const Label& to, std::int32_t offset);
  void compute(std::string_view name, Reg rd, Reg left, Reg right);
  void compute_with(std::string_view name, Reg rd, Reg left, std::int32_t right);
  // Of `size` bytes, or of a whole register with 0. A load extends the sign.
  void load(Reg rd, std::int32_t offset, Reg base, unsigned size = 0);
  void store(Reg data, std::int32_t offset, Reg base, unsigned size = 0);
  void fence(std::uint8_t pred, std::uint8_t succ);
  void branch(std::string_view name, Reg left, Reg right, const Label& to);
  void jump(const Label& to, Reg link = 0);
  void constant(Reg rd, Word value);
  // rd = base + value, which needs `scratch` if the value is large.
  void add_constant(Reg rd, Reg base, std::int64_t value, Reg scratch);
  void address(Reg rd, const Label& label, std::int32_t offset = 0);

  void data(Word value, unsigned size);
  void space(std::uint64_t bytes);
  // With zeros, and with instructions that do nothing.
  void align(std::uint64_t bytes);
  void align_code(std::uint64_t bytes);
  // What follows takes no room in the file, and starts with any content.
  void end_file();

  // For a SourceReader, which lists its own text. What is emitted up to end_source() comes from
  // this line, and is not listed again. `file` must last so long.
  void list(std::string_view text);
  void follow_source(const std::string& file, unsigned line);
  // Throws InputError if the text has a label that one of its own branches does not reach.
  void end_source();

  unsigned xlen() const { return xlen_; }
  Addr next_address() const { return base_ + size_; }
  const std::string& text() const { return text_; }
  // Throws std::out_of_range if a branch or a jump does not reach, and InputError for a label that
  // was never placed.
  Assembled finish() &&;

 private:
  struct Use {
    std::uint64_t at;
    Label label;
    std::int32_t offset;
    std::string file;  // these two: if it comes from a text
    unsigned line;
  };

  void put(Word bits, unsigned size = 4);
  void note_use(const Label& label, std::int32_t offset);
  void wide_constant(Reg rd, Word value);
  void resolve(const Use& use);

  unsigned xlen_;
  Addr base_;
  std::uint64_t size_ = 0;
  bool is_in_file_ = true;
  Assembled image_;
  std::string text_;
  std::vector<Use> uses_;
  unsigned fresh_labels_ = 0;
  std::uint64_t alignment_ = 1;        // the largest of align_code()
  const std::string* file_ = nullptr;  // these three: of the text that is being read
  unsigned line_ = 0;
  std::uint64_t source_start_ = 0;
};

// An instruction as GNU as reads it. A branch's or a jump's target is `to`.
std::string instruction_text(const Encoding& encoding, const Fields& fields,
                             std::string_view to = "");

}  // namespace i2e::riscv
