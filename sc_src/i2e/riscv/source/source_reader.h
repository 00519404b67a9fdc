#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "i2e/riscv/source/instructions.h"

namespace i2e::riscv {

// Feeds an Assembler with text in the language of GNU as; docs/targets.md lists the part of it that
// is known. Constants, macros and labels last from one text to the next.
class SourceReader {
 public:
  explicit SourceReader(Assembler& out) : out_(out) {}

  void define(const std::string& name, std::int64_t value);
  // Where the text is a piece of a file, it starts at `first_line`. Throws InputError.
  void read(std::string_view text, const std::string& file, unsigned first_line = 1);

 private:
  using Block = std::span<const Statement>;
  struct Macro {
    std::vector<std::string> parameters;
    std::vector<Statement> body;
  };

  void run(Block block, unsigned depth);
  std::vector<Statement> carry_out(Block& block);
  std::vector<Statement> carry_out_nested(Block& block);
  void carry_out_directive(std::string_view name, const Operands& operands);
  std::vector<Statement> expand(const Macro& macro, const Statement& call);
  void place_label(std::string_view name);
  Assembler::Label label_of(std::string_view name);
  std::int64_t count_in(const Operands& operands, std::int64_t most) const;

  Assembler& out_;
  Constants constants_;
  std::map<std::string, Macro, std::less<>> macros_;
  std::map<std::string, unsigned, std::less<>> numbered_labels_;  // how often each was placed
  unsigned expansions_ = 0;
  std::string file_;
  std::uint64_t work_ = 0;  // bytes of text and code that this text has come to
};

}  // namespace i2e::riscv
