#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "rtl/pin_signal.h"
#include "rtl/verilated_block.h"

namespace i2e {

// A Verilated block with a clock and a reset, whose other pins are found by name.
class RtlModel {
 public:
  static constexpr unsigned kAnyWidth = 0;

  // `source` names the block in messages. All that follows throws InputError for a pin that is
  // missing, or has another direction or width.
  RtlModel(std::unique_ptr<VerilatedBlock> block, std::string source, unsigned reset_cycles = 1);

  VerilatedBlock& block() const { return *block_; }
  const std::vector<Pin>& pins() const { return block_->pins; }
  bool has(std::string_view name) const;
  Signal input(std::string_view name, unsigned bits = 1) const { return find(name, bits, true); }
  Signal output(std::string_view name, unsigned bits = 1) const { return find(name, bits, false); }
  Signal input_if_any(std::string_view name, unsigned bits = kAnyWidth) const {
    return has(name) ? input(name, bits) : Signal();
  }
  Signal output_if_any(std::string_view name, unsigned bits = 1) const {
    return has(name) ? output(name, bits) : Signal();
  }
  [[noreturn]] void refuse(const std::string& cause) const;

  void evaluate() const { block_->evaluate(); }
  // With the clock low, lets the outputs follow the inputs.
  void settle() const { set_clocks(0); }
  void rise() const { set_clocks(1); }
  // Takes no SystemC time. `capacity` is for the block's capacity_i.
  void reset(unsigned capacity = 0) const;

  bool takes_randomness() const { return random_.exists(); }
  void randomize(std::uint64_t bits) const { random_.set(bits); }
  // The block says that nothing changes in it until something is transferred.
  bool is_idle() const { return idle_.is_high(); }
  bool can_idle() const { return idle_.exists(); }

 private:
  struct Reset {
    Signal pin;
    bool is_active_low;
  };

  Signal find(std::string_view name, unsigned bits, bool is_input) const;
  void set_clocks(std::uint8_t level) const {
    for (std::uint8_t* clock : clocks_) *clock = level;
    block_->evaluate();
  }

  std::unique_ptr<VerilatedBlock> block_;
  std::string source_;
  unsigned reset_cycles_;
  std::vector<std::uint8_t*> clocks_;
  std::vector<Reset> resets_;
  Signal capacity_, random_, idle_;
};

}  // namespace i2e
