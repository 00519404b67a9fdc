#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "i2e/base/event.h"
#include "i2e/program/litmus_test.h"

namespace i2e {

struct SearchOptions {
  std::uint64_t max_states = 20'000'000;
  std::uint64_t max_bytes = std::uint64_t{2} << 30;
  bool plain = false;  // every rule in every order, with no reduction
};

// The final states of one test under one model or machine.
struct Exploration {
  std::set<Outcome> outcomes;  // shown outcomes that pass the filter
  std::uint64_t states = 0;    // visited
  std::string limit;           // why the search stopped early; empty if `outcomes` is complete
};

// One run that ends in a given state.
struct Witness {
  struct Step {
    int core = -1;        // -1 for a step of the memory system alone
    std::string rule;     // as the paper names it
    std::string action;   // the instruction and what it read, or the store that moved
    std::string buffers;  // memory and every buffer that is not empty, after the step
  };

  std::string tree;  // of hmb; its segments are s0, s1, ... in the order in which they open
  std::vector<Step> steps;
  std::vector<Observation> events;  // tagged, as a monitor would report them; no `init`
  bool tags_give_order = false;     // of the writes, and no `perform` does
};

}  // namespace i2e
