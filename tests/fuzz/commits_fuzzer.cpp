// Commit logs, on into the decoder and BlackBox. The same bytes are also decoded as instructions,
// and read as an ELF file.
#include <cstring>

#include "fuzz/support.h"
#include "i2e/check/trace/elf_image.h"

namespace i2e::fuzz {

void run(std::string_view input) {
  for (std::size_t at = 0; at + 4 <= input.size() && at < 64; at += 2) {
    std::uint32_t word = 0;
    std::memcpy(&word, &input[at], sizeof word);
    const riscv::Decoded decoded =
        riscv::decode(word, {input.size() % 2 == 0 ? 32U : 64U, at % 4 == 0, at % 3 == 0});
    const Event event = {.kind = decoded.kind};
    require((decoded.size != 0) == (event.reads() || event.writes()) && decoded.rd < 64,
            "an access, and only that, has a size");
  }
  const std::string file = scratch_file("fuzz.commits", input);
  if (input.starts_with("\177ELF")) ElfImage(file).byte_at(0x80000000);

  TraceOptions options = {.model = trace_model_for(input)};
  if (status_of_run(file, options, FileFormat::commits) != Status::failed) {
    options.black_box.initial_byte = [](Addr) { return std::nullopt; };
    require(status_of_run(file, options, FileFormat::commits) != Status::failed,
            "unknown memory allows what zeroed memory does");
  }
}

}  // namespace i2e::fuzz
