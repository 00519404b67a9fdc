#pragma once

#include <optional>

#include "rtl/verilated_block.h"

namespace i2e {

// A block that carries a Verilator runtime of its own, so that i2e's context and waveform know
// nothing of it.
class ForeignBlock : public VerilatedBlock {
 public:
  // The message of an assertion that failed, or of a $finish, since the last call.
  virtual std::optional<std::string> take_stop() = 0;
  // As VCD; an empty path ends it.
  virtual void record(const std::string& path) = 0;
  virtual void sample(std::uint64_t time) = 0;

  // With one, a reset first forgets all state, and registers get values from it, or with 0 zeros.
  std::optional<std::uint64_t> power_on_seed = 0;
  bool asserts = true;
  bool prints = true;

 private:
  void record_in(I2eWaveFile& /*wave*/) final {}
};

}  // namespace i2e
