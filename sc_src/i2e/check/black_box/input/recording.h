#pragma once

#include <optional>
#include <queue>
#include <vector>

#include "i2e/base/event.h"
#include "i2e/check/black_box/input/id_table.h"
#include "i2e/check/black_box/input/trace.h"
#include "i2e/check/black_box/options.h"

namespace i2e::black_box {

// What an operation's line said.
struct Record {
  std::uint64_t line = 0;
  Word read = 0;
  Word written = 0;
};

// Grows without copying, and finds a record faster than a deque does.
class Records {
 public:
  Record& operator[](Id op) { return chunks_[op / kChunk][op % kChunk]; }
  const Record& operator[](Id op) const { return chunks_[op / kChunk][op % kChunk]; }
  const Record& back() const { return chunks_.back().back(); }
  void push_back(const Record& record) {
    if (chunks_.empty() || chunks_.back().size() == kChunk) chunks_.emplace_back().reserve(kChunk);
    chunks_.back().push_back(record);
  }

 private:
  static constexpr Id kChunk = 1024;

  std::vector<std::vector<Record>> chunks_;
};

struct Tags {
  Tag tag = kNoTag;
  Tag from = kNoTag;
};

// The pc= and t= of a line.
struct Origin {
  std::uint64_t pc = kAbsent;
  std::uint64_t time = kAbsent;
};

// An access as it was before it was split.
struct Whole {
  Addr address = 0;
  std::uint8_t size = 0;
  Word read = 0;
  Word written = 0;
};

struct Cell {
  Addr address = 0;
  std::uint8_t size = 0;
  bool overlaps = false;    // in part, with another access; or is accessed byte by byte
  bool is_unknown = false;  // its first value
  bool is_shown = false;    // that was unknown, and a read has left no doubt of it
};

struct Init {
  Addr address = 0;
  Word value = 0;
  std::uint64_t line = 0;
  std::uint8_t size = 0;
};

// Gathers events into a Trace whose reads have no sources yet. Operation n has record n.
class Recording {
 public:
  Recording(Model model, const BlackBoxOptions& given) : options(&given) { trace.model = model; }

  // Returns the operation of an access, or else kNone.
  Id add(const Event& event, std::uint64_t line);
  void add_final(Addr address, std::uint8_t size, Word value, std::uint64_t line);
  void stamp(CoreId core, std::uint64_t begin, std::uint64_t end);
  // Replaces each access to an overlapping cell by its pieces. All of them must have sizes.
  void split_overlaps();

  Tags tags_of(Id op) const { return op < tags_.size() ? tags_[op] : Tags{}; }
  Origin origin_of(Id op) const { return op < origins_.size() ? origins_[op] : Origin{}; }
  Id find_cell(Addr address) { return cell_slot(address); }

  const BlackBoxOptions* options;
  Trace trace;
  Records records;
  std::vector<Cell> cells;
  std::vector<Init> inits;
  std::vector<Whole> wholes;                   // by Trace::wholes
  Id unreserved_sc = kNone;                    // the first that succeeded without a reservation
  bool withholds_guesses = false;              // of first values, for being strict
  std::optional<std::uint64_t> bad_size_line;  // the first
  std::optional<std::uint64_t> overflow_line;  // the first past kMaxOps

 private:
  struct Core {
    Id reservation = kNone;  // its LR
    bool has_reserved = false;
    Id branched_on = kNone;
    std::vector<Id> producers;  // for each register

    // For WMO: the loads that have not ended yet, and an operation that follows all that have.
    using Ending = std::pair<std::uint64_t, Id>;
    std::priority_queue<Ending, std::vector<Ending>, std::greater<>> in_flight;
    Id finished = kNone;
    std::uint64_t next_end = kAbsent;
  };

  bool has_room(std::uint64_t line);
  bool follows_registers() const { return trace.model == Model::wmm_d || is_riscv(trace.model); }
  Id append(OpKind kind, CoreId core, Id cell, const Record& record);
  void note(Id op, const Tags& tags, const Origin& origin);
  Id add_access(OpKind kind, const Event& event, std::uint64_t line);
  Id add_sc(const Event& event, std::uint64_t line);
  bool may_pair(Id lr, Id sc) const;
  void add_fence(OpKind kind, const Event& event, std::uint64_t line, Ordering ordering = {});
  void add_branch(const Event& event, std::uint64_t line);
  Id claim_cell(Addr address, std::uint8_t size);
  Id& cell_slot(Addr address);
  Core& core_of(CoreId core);
  Operands operands_of(CoreId core, std::span<const Reg> sources);
  Operands operands_of_access(const Event& event, std::uint64_t line);
  Id join(CoreId core, const Operands& operands, std::uint64_t line);
  void set_operands(Id op, const Operands& operands);
  void set_producer(const Event& event, Id op);

  std::vector<Tags> tags_;
  std::vector<Origin> origins_;
  std::vector<Core> cores_;
  IdTable cell_table_{15};
};

}  // namespace i2e::black_box
