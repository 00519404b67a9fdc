#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "i2e/base/types.h"
#include "i2e/stress/design/features.h"

namespace i2e::target {

struct Isa {
  unsigned xlen = 64;
  bool multiplies = false;
  bool divides = false;
  bool amos = false;
  bool lr_sc = false;
  bool narrow_amos = false;
  bool compare_and_swap = false;
  bool ordered_accesses = false;  // Zalasr

  unsigned word() const { return xlen / 8; }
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
  std::optional<Addr> finish;
  std::optional<Addr> clint;
  unsigned hex_width = 4;
  double timeout = 60;
  bool is_emulator = false;
  std::uint64_t batch = 0;
  Features without;
  std::vector<std::string> command;

  bool uses_signature() const { return !is_linux && !uart; }
  // Whether a word of the command holds this text.
  bool names(const std::string& placeholder) const;
};

// A built-in target, or a TOML file. Throws InputError.
Target read_target(const std::string& name);
Target parse_target(const std::string& text, const std::string& file);

}  // namespace i2e::target
