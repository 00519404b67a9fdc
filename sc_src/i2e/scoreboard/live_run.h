#pragma once

#include <map>
#include <vector>

#include "i2e/check/black_box/live/live.h"
#include "i2e/check/trace/race_meter.h"
#include "i2e/riscv/retirement.h"
#include "i2e/scoreboard.h"

namespace i2e::library {

// A flag of the RVFI monitor's own: its masks do not show where all of the access's bytes are.
inline constexpr std::uint32_t kWrongMask = 1U << 31;

// Puts each core's instructions back into program order.
class Sequencer {
 public:
  // False if its turn has passed.
  bool add(const i2e_instruction& instruction);
  // Takes out an instruction of the core whose turn has come, or with `all` any that waits.
  bool take(CoreId core, bool all, i2e_instruction& instruction);
  std::size_t cores() const { return cores_.size(); }

 private:
  struct Core {
    std::uint64_t next = 0;
    std::map<std::uint64_t, i2e_instruction> waiting;
  };

  std::vector<Core> cores_;
};

// What a session has beside lockstep's checker, once it has gone live.
struct LiveRun {
  LiveRun(Model model, std::uint64_t window, const BlackBoxOptions& options)
      : checker(model, window, options), races(!options.initial_byte) {
    checker.set_names(names);
  }

  Names names;
  Live checker;
  RaceMeter races;
  Sequencer sequencer;
  std::vector<std::pair<std::uint32_t, Event>> posted;  // with their lanes
  std::vector<Event> decoded;
};

}  // namespace i2e::library
