#include "i2e/explore/model/foresight.h"

#include <algorithm>

namespace i2e::model {
namespace {

bool may_jump_back(const Instruction& ins, Pc pc) {
  return ins.flow == Flow::indirect || (ins.flow != Flow::next && ins.target <= pc);
}

// These two turn the future after an instruction into the future before it.
void add_register_uses(const Instruction& ins, bool is_timed_load, Future& future) {
  const RegisterSet rd = ins.rd == 0 ? 0 : bit(ins.rd);
  const bool needs_values =
      ins.kind != Kind::nm || ins.flow != Flow::next || (future.live_values & rd) != 0;
  const bool needs_stamps = is_timed_load || (future.live_stamps & rd) != 0 ||
                            (ins.kind == Kind::store && future.is_timed());
  future.live_values = (future.live_values & ~rd) | (needs_values ? sources(ins) : 0);
  future.live_stamps = (future.live_stamps & ~rd) | (needs_stamps ? sources(ins) : 0);
}

void add_memory_uses(Kind kind, const Operands& operands, Future& future) {
  const CellSet cells = operands.cells;
  auto& stale = future.stale_loads;
  if (kind == Kind::reconcile) {
    future.fresh_reads |= future.reads;
    stale = {};
  } else if (kind == Kind::load) {
    future.reads |= cells;
    for (std::size_t n = stale.size() - 1; n > 0; --n) stale[n] |= stale[n - 1] & cells;
    stale[0] |= cells;
  } else if (kind != Kind::sc && operands.is_exact) {  // an SC that fails leaves the ib alone
    for (CellSet& loaded : stale) loaded &= ~cells;
  }
  if (kind == Kind::amo || kind == Kind::lr) {
    future.reads |= cells;
    future.fresh_reads |= cells;
  }
  if (kind == Kind::store || kind == Kind::amo || kind == Kind::sc) future.writes |= cells;
  if (kind == Kind::lr || kind == Kind::sc) future.needs_reservation = kind == Kind::sc;
}

}  // namespace

void Future::merge(const Future& other) {
  live_values |= other.live_values;
  live_stamps |= other.live_stamps;
  reads |= other.reads;
  writes |= other.writes;
  fresh_reads |= other.fresh_reads;
  timed_loads |= other.timed_loads;
  for (std::size_t n = 0; n < stale_loads.size(); ++n) stale_loads[n] |= other.stale_loads[n];
  needs_reservation |= other.needs_reservation;
}

Foresight::Foresight(const LitmusTest& test, bool has_timestamps)
    : threads_(test.program.threads.size()) {
  for (std::size_t core = 0; core < threads_.size(); ++core) {
    const std::vector<Instruction>& code = test.program.threads[core].code;
    ThreadFacts& facts = threads_[core];
    facts.operands = find_operands(test.program, core);
    if (test.program.sizing == Sizing::overlapping) {
      // Any load may then touch any cell, and compare timestamps.
      for (Operands& operands : facts.operands) {
        operands = {.cells = kAllCells,
                    .may_stray = operands.may_stray,
                    .from_memory = operands.from_memory,
                    .are_constant = operands.are_constant,
                    .is_split = true};
      }
    }
    facts.futures.resize(code.size() + 1);
    for (const Observable& observed : test.observed) {
      if (observed.thread != static_cast<int>(core)) continue;
      facts.futures.back().live_values |= bit(observed.index);
    }
    look_ahead(code, has_timestamps, facts);
    has_timed_loads_ |= facts.futures.front().is_timed();
    may_stray_ |= std::ranges::any_of(facts.operands, &Operands::may_stray);
  }
}

void Foresight::look_ahead(const std::vector<Instruction>& code, bool has_timestamps,
                           ThreadFacts& facts) {
  Future anywhere = facts.futures.back();  // after an indirect jump
  bool loops = false;
  for (bool changed = true; changed; changed &= loops) {
    changed = false;
    for (Pc pc = code.size(); pc-- > 0;) {
      const Instruction& ins = code[pc];
      const Operands& operands = facts.operands[pc];
      Future future = ins.flow == Flow::indirect
                          ? anywhere
                          : facts.futures[ins.flow == Flow::next ? pc + 1 : ins.target];
      if (ins.flow == Flow::branch) future.merge(facts.futures[pc + 1]);
      const bool is_timed_load =
          ins.kind == Kind::load && (operands.is_split || (has_timestamps && operands.from_memory));
      if (is_timed_load) future.timed_loads |= operands.cells;
      add_register_uses(ins, is_timed_load, future);
      add_memory_uses(ins.kind, operands, future);
      loops |= may_jump_back(ins, pc);
      changed |= future != facts.futures[pc];
      facts.futures[pc] = future;
      anywhere.merge(future);
    }
  }
  has_loops_ |= loops;
}

}  // namespace i2e::model
