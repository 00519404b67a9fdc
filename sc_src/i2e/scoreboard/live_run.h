#pragma once

#include <vector>

#include "i2e/check/black_box/live/live.h"
#include "i2e/check/trace/race_meter.h"
#include "i2e/scoreboard/sequencer.h"

namespace i2e::library {

// What a session has beside lockstep's checker, once it has gone live.
struct LiveRun {
  LiveRun(Model model, std::uint64_t window, const BlackBoxOptions& options, riscv::System& system)
      : checker(model, window, options),
        races(!options.initial_byte),
        sequencer(1 + window / 4),
        follower(system) {
    checker.set_names(names);
  }

  Names names;
  Live checker;
  RaceMeter races;
  Sequencer sequencer;
  riscv::Follower follower;
  std::vector<std::pair<std::uint32_t, Event>> posted;  // with their lanes
  std::vector<Event> decoded;
};

}  // namespace i2e::library
