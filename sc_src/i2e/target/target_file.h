#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "i2e/base/finding.h"
#include "i2e/base/types.h"
#include "i2e/stress/design/features.h"
#include "i2e/target/isa.h"

namespace i2e::target {

// A piece of the user's assembly.
struct Snippet {
  std::string text;
  unsigned line = 0;  // of the target file
};

// Anything that runs a RISC-V program. docs/targets.md explains each key.
struct Target {
  std::string name;  // of a built-in one, or the path of its file
  std::string folder;
  std::string text;  // of its file

  Isa isa;
  unsigned harts = 0;
  bool is_linux = false;
  Addr ram_base = 0x10000;
  Addr ram_size = Addr{1} << 26;
  std::optional<Addr> uart;
  std::optional<Addr> uart_status;
  std::uint64_t uart_ready = 0;
  std::uint64_t uart_full = 0;
  std::optional<Addr> finish;
  std::optional<Addr> clint;
  Addr cache_block = 64;
  Addr uncached_base = 0;
  Addr uncached_size = 0;
  Snippet start;
  Snippet stop;
  unsigned hex_width = 4;
  std::optional<double> timeout;
  bool is_emulator = false;
  std::uint64_t batch = 0;
  bool is_batch_given = false;
  bool is_batch_chosen = false;  // by an option or the first run, so that a replay must be told
  Features without;
  std::vector<std::string> command;
  std::string bench;  // in its place
  std::optional<Addr> window;
  std::uint64_t cycles_per_instruction = 50;
  std::vector<std::string> warnings;  // of what may be misspelt
  // As the first run has measured them, in seconds; 0 for a target that is fast.
  struct Speed {
    double start = 0;
    double instruction = 0;
  } speed;
  Finding first_trouble;  // that keeps any program from running

  bool can_be_started() const { return !command.empty() || !bench.empty(); }
  bool uses_signature() const { return !is_linux && !uart; }
  // Whether a word of the command holds this text.
  bool names(const std::string& placeholder) const;
  // Those that need a key or an extension, with late operands.
  Features real_core_features() const;
  // A line that names the others, and the key of each; or "".
  std::string left_off() const;
};

// What turns one of those on.
const char* key_for(Feature feature);

// A built-in target, or a TOML file. Throws InputError.
Target read_target(const std::string& name);
Target parse_target(const std::string& text, const std::string& file);

}  // namespace i2e::target
