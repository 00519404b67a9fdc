#pragma once

#include <cstdint>
#include <string_view>

#include "i2e/model/state.h"

namespace i2e::model {

// The rules of WMM, which each model takes over or replaces, and those that some models add.
enum class Rule : std::uint8_t {
  nm,
  ld_sb,
  ld_mem,
  ld_ib,
  st,
  com,
  rec,
  amo,
  lr,
  sc,
  sc_fail,
  stray,  // an access to no location, which reads 0 and writes nothing
  deq_sb,
  copy,
};

// "WMM-D-LdIb"
std::string_view name_of(Model model, Rule rule);

constexpr bool executes_instruction(Rule rule) { return rule < Rule::deq_sb; }
constexpr bool takes_entry(Rule rule) { return rule == Rule::ld_ib || rule >= Rule::deq_sb; }

// A rule with its free choices made. It means something only in the state that it was listed for.
struct Step {
  Rule rule = Rule::nm;
  std::uint8_t core = 0;
  std::uint8_t target = 0;  // the core that Copy copies to
  std::uint32_t entry = 0;  // what LdIb, DeqSb or Copy takes, as an index into Layout::entries
};

// What a step did.
struct Effect {
  Pc pc = 0;            // of the instruction, if it executed one
  Cell cell = kNoCell;  // the first, of several
  std::uint8_t parts = 1;
  Word read = 0;
  Word written = 0;
  Word result = 0;         // for rd
  unsigned staleness = 0;  // of LdIb: how many writes behind memory
  // Of LdSb: the core that made the store, and how many of its stores to the cell are ahead of it.
  CoreId owner = 0;
  unsigned rank = 0;
};

}  // namespace i2e::model
