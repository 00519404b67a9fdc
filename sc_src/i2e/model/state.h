#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

#include "i2e/model/model_name.h"
#include "i2e/program/access_check.h"
#include "i2e/program/litmus_test.h"

namespace i2e::model {

// The paper's <ps, m> as one run of words, whose meaning a Layout gives. It has no padding and
// keeps its buffers in one order, so equal states have equal words. Assigning it allocates nothing
// once the target has grown.
using State = std::vector<Word>;

using Timestamp = std::uint16_t;
// An index into Program::locations; or, where accesses overlap, into their parts.
using Cell = std::uint16_t;
inline constexpr Cell kNoCell = 0xffff;
// A reservation of several cells keeps their number in its upper bits.
inline constexpr unsigned kSplitCellBits = 14;
inline constexpr Cell kMostSplitCells = (1 << kSplitCellBits) - 2;

// A run has outgrown a field of the state, so its answer is "not decided".
class LimitReached : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct [[gnu::may_alias]] Clock {
  Timestamp value;
};

struct [[gnu::may_alias]] Processor {
  Pc pc;
  Timestamp rts;
  Cell reservation;
};

// What WMM-D keeps beside the value in m[a].
struct [[gnu::may_alias]] MemoryStamp {
  std::uint32_t writer;  // 1 + the core; 0 for initial memory
  Timestamp sts;
  Timestamp mts;

  Timestamp visible_to(CoreId core) const { return writer == core + 1U ? sts : mts; }
};

enum class BufferKind : std::uint8_t { sb, ib };

// An entry of a store buffer or an invalidation buffer.
struct [[gnu::may_alias]] Entry {
  Word value;
  std::uint8_t core;  // that holds it
  BufferKind buffer : 4;
  std::uint8_t parts : 4;  // of a store, where locations are split
  Cell cell;
  std::uint16_t first = 0;  // these two mean what the accessors below say, or are 0
  std::uint16_t second = 0;

  // WMM-D
  Timestamp sts() const { return first; }
  Timestamp ts_l() const { return first; }
  Timestamp ts_u() const { return second; }
  // WMM-S. A store's tag is its core and its place among that core's stores to the cell.
  CoreId owner() const { return first; }
  unsigned rank() const { return second; }
  bool has_tag_of(const Entry& store) const {
    return buffer == BufferKind::sb && cell == store.cell && first == store.first &&
           second == store.second;
  }
};

// Where each part lies in the states of one program. In order: processors, registers, memory, the
// run's first stray, the timestamps of WMM-D, then the entries of all buffers by core, buffer, cell
// and age. A TSO store buffer is by age alone.
class Layout {
 public:
  Layout(Model model, const Program& program, bool holds_stray = false);

  State initial_state() const;
  Model model() const { return model_; }
  const Program& program() const { return *program_; }
  CoreId cores() const { return static_cast<CoreId>(register_offsets_.size()); }
  std::size_t fixed_words() const { return entries_; }
  std::size_t cells() const { return stray_ - memory_; }

  // Where accesses overlap, each location is split into cells of this many bytes; else it is 0.
  unsigned unit() const { return unit_; }
  Addr address_of(Cell cell) const {
    return unit_ == 0 ? program_->locations[cell].address : addresses_[cell];
  }
  // Of a split location.
  Cell cell_at(Addr address) const;
  // WMM-D's timestamps, which a load of several cells needs wherever there is an ib.
  bool has_stamps() const { return entries_ != clocks_; }

  // Each takes a State or a const State.
  auto& processor(auto& state, CoreId core) const { return *at<Processor>(state, core); }
  auto* registers(auto& state, CoreId core) const {
    return state.data() + cores() + register_offsets_[core];
  }
  auto& memory(auto& state, Cell cell) const { return state[memory_ + cell]; }
  auto entries(auto& state) const {
    return std::span(at<Entry>(state, entries_), (state.size() - entries_) / kEntryWords);
  }
  // Only with timestamps.
  auto& memory_stamp(auto& state, Cell cell) const {
    return *at<MemoryStamp>(state, memory_stamps_ + cell);
  }
  auto& gts(auto& state) const { return *at<Clock>(state, clocks_); }
  auto* register_stamps(auto& state, CoreId core) const {
    return &gts(state) + 1 + register_offsets_[core];
  }

  Word value_of(const State& state, const Location& location) const;
  Outcome outcome(const State& state, const LitmusTest& test) const;

  bool holds_stray() const { return memory_stamps_ != stray_; }
  std::optional<Stray> stray(const State& state) const;
  // Keeps the first of a run. Throws InputError if the layout holds none.
  void note_stray(State& state, const Stray& stray) const;

  // Makes `entry` the youngest of its buffer and cell.
  void insert(State& state, Entry entry) const;
  void erase(State& state, const Entry* first, const Entry* last) const;

 private:
  static constexpr std::size_t kEntryWords = sizeof(Entry) / sizeof(Word);

  template <class T>
  static T* at(State& state, std::size_t word) {
    return reinterpret_cast<T*>(state.data() + word);
  }
  template <class T>
  static const T* at(const State& state, std::size_t word) {
    return reinterpret_cast<const T*>(state.data() + word);
  }

  void split_locations();

  Model model_;
  const Program* program_;
  unsigned unit_ = 0;
  std::vector<Addr> addresses_;  // of the cells of split locations
  std::vector<std::uint32_t> register_offsets_;
  std::size_t memory_ = 0;
  std::size_t stray_ = 0;
  std::size_t memory_stamps_ = 0;
  std::size_t clocks_ = 0;
  std::size_t entries_ = 0;
};

}  // namespace i2e::model
