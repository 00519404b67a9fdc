#include "i2e/model/state.h"

#include <algorithm>
#include <type_traits>

namespace i2e::model {

static_assert(sizeof(Processor) == sizeof(Word) && sizeof(MemoryStamp) == sizeof(Word));
static_assert(std::has_unique_object_representations_v<Entry>);

Layout::Layout(Model model, const Program& program, bool holds_stray)
    : model_(model), program_(&program) {
  const std::size_t cells = program.locations.size();
  if (cells > kNoCell) throw LimitReached("the models hold at most 65,535 locations");
  std::size_t registers = 0;
  for (const Thread& thread : program.threads) {
    register_offsets_.push_back(registers);
    registers += std::max<std::size_t>(thread.registers.size(), 1);
  }
  memory_ = cores() + registers;
  stray_ = memory_ + cells;
  entries_ = memory_stamps_ = clocks_ = stray_ + (holds_stray ? 2 : 0);
  if (model != Model::wmm_d) return;
  constexpr std::size_t kClocksPerWord = sizeof(Word) / sizeof(Clock);
  clocks_ += cells;
  entries_ = clocks_ + registers / kClocksPerWord + 1;
}

State Layout::initial_state() const {
  State state(entries_);
  for (CoreId core = 0; core < cores(); ++core) {
    processor(state, core).reservation = kNoCell;
    std::ranges::copy(program_->threads[core].registers, registers(state, core));
    registers(state, core)[0] = 0;
  }
  for (std::size_t cell = 0; cell < program_->locations.size(); ++cell) {
    memory(state, cell) = program_->locations[cell].initial;
  }
  return state;
}

Outcome Layout::outcome(const State& state, const LitmusTest& test) const {
  Outcome values;
  for (const Observable& observed : test.observed) {
    values.push_back(observed.thread < 0 ? memory(state, observed.index)
                                         : registers(state, observed.thread)[observed.index]);
  }
  return values;
}

// The first word is the pc above 1 + the core, and the second is the address.
std::optional<Stray> Layout::stray(const State& state) const {
  if (!holds_stray() || state[stray_] == 0) return std::nullopt;
  return Stray{state[stray_ + 1], static_cast<Pc>(state[stray_] >> 8),
               static_cast<CoreId>((state[stray_] & 0xff) - 1)};
}

void Layout::note_stray(State& state, const Stray& stray) const {
  if (!holds_stray()) refuse(*program_, stray);
  if (state[stray_] != 0) return;
  state[stray_] = Word{stray.pc} << 8 | (stray.core + 1U);
  state[stray_ + 1] = stray.address;
}

void Layout::insert(State& state, Entry entry) const {
  const auto key = [by_cell = model_ != Model::tso](const Entry& e) {
    return e.core << 17 | static_cast<int>(e.buffer) << 16 | (by_cell ? e.cell : 0);
  };
  for (std::size_t word = 0; word < kEntryWords; ++word) state.push_back(0);
  Entry* const first = at<Entry>(state, entries_);
  Entry* slot = at<Entry>(state, state.size() - kEntryWords);
  for (; slot != first && key(slot[-1]) > key(entry); --slot) *slot = slot[-1];
  *slot = entry;
}

void Layout::erase(State& state, const Entry* first, const Entry* last) const {
  const Entry* const base = at<Entry>(state, entries_);
  const auto word = [&](const Entry* entry) {
    return state.begin() + entries_ + (entry - base) * kEntryWords;
  };
  state.erase(word(first), word(last));
}

}  // namespace i2e::model
