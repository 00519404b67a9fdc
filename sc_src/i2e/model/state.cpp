#include "i2e/model/state.h"

#include <algorithm>
#include <bit>
#include <type_traits>

#include "i2e/program/semantics.h"

namespace i2e::model {

static_assert(sizeof(Processor) == sizeof(Word) && sizeof(MemoryStamp) == sizeof(Word));
static_assert(std::has_unique_object_representations_v<Entry>);

Layout::Layout(Model model, const Program& program, bool holds_stray)
    : model_(model), program_(&program) {
  if (program.sizing == Sizing::overlapping) split_locations();
  const std::size_t cells = unit_ == 0 ? program.locations.size() : addresses_.size();
  if (cells > kNoCell) throw LimitReached("the models hold at most 65,535 locations");
  std::size_t registers = 0;
  for (const Thread& thread : program.threads) {
    register_offsets_.push_back(registers);
    registers += std::max<std::size_t>(thread.registers.size(), 1);
  }
  memory_ = cores() + registers;
  stray_ = memory_ + cells;
  entries_ = memory_stamps_ = clocks_ = stray_ + (holds_stray ? 2 : 0);
  if (model != Model::wmm_d && (unit_ == 0 || model < Model::wmm)) return;
  constexpr std::size_t kClocksPerWord = sizeof(Word) / sizeof(Clock);
  clocks_ += cells;
  entries_ = clocks_ + registers / kClocksPerWord + 1;
}

void Layout::split_locations() {
  Addr bits = 8;
  for (const Thread& thread : program_->threads) {
    for (const Instruction& ins : thread.code) bits |= is_access(ins.kind) ? ins.size : 0;
  }
  for (const Location& location : program_->locations)
    bits |= location.address | program_->width_of(location);
  unit_ = 1U << std::countr_zero(bits);
  for (const Location& location : program_->locations) {
    for (unsigned offset = 0; offset < program_->width_of(location); offset += unit_) {
      const Addr address = location.address + offset;
      if (program_->location_around(address) == &location) addresses_.push_back(address);
    }
  }
  if (addresses_.size() > kMostSplitCells)
    throw LimitReached("where accesses overlap, the models hold at most 16,382 cells");
}

Cell Layout::cell_at(Addr address) const {
  return std::ranges::lower_bound(addresses_, address) - addresses_.begin();
}

Word Layout::value_of(const State& state, const Location& location) const {
  if (unit_ == 0) return memory(state, &location - program_->locations.data());
  Word value = 0;
  for (Cell cell = cell_at(location.address);
       cell < cells() && program_->location_around(addresses_[cell]) == &location; ++cell) {
    value |= memory(state, cell) << 8 * (addresses_[cell] - location.address);
  }
  return value;
}

State Layout::initial_state() const {
  State state(entries_);
  for (CoreId core = 0; core < cores(); ++core) {
    processor(state, core).reservation = kNoCell;
    std::ranges::copy(program_->threads[core].registers, registers(state, core));
    registers(state, core)[0] = 0;
  }
  for (std::size_t cell = 0; cell < cells(); ++cell) {
    const Location& location =
        unit_ == 0 ? program_->locations[cell] : *program_->location_around(addresses_[cell]);
    memory(state, cell) =
        unit_ == 0 ? location.initial
                   : truncate(location.initial >> 8 * (addresses_[cell] - location.address), unit_);
  }
  return state;
}

Outcome Layout::outcome(const State& state, const LitmusTest& test) const {
  Outcome values;
  for (const Observable& observed : test.observed) {
    values.push_back(observed.thread < 0 ? value_of(state, program_->locations[observed.index])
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
