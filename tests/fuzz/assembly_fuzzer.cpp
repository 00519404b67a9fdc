// Assembly text.
#include "fuzz/support.h"
#include "i2e/riscv/source/source_reader.h"

namespace i2e::fuzz {

void run(std::string_view input) {
  riscv::Assembler out(input.size() % 2 == 0 ? 32 : 64, 0);
  riscv::SourceReader(out).read(input, "fuzz.S");
  require(std::move(out).finish().bytes.size() % 4 == 0, "a text is whole instructions");
}

}  // namespace i2e::fuzz
