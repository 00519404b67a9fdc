#pragma once

#include <optional>
#include <vector>

#include "i2e/base/event.h"
#include "i2e/black_box/id_table.h"
#include "i2e/black_box/trace.h"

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

struct Cell {
  Addr address = 0;
  std::uint8_t size = 0;
  bool overlaps = false;  // in part, with another access; its reads may then see anything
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
  explicit Recording(Model model) { trace.model = model; }

  void add(const Event& event, std::uint64_t line);
  void add_final(Addr address, Word value, std::uint64_t line);

  Tags tags_of(Id op) const { return op < tags_.size() ? tags_[op] : Tags{}; }
  Id find_cell(Addr address) { return cell_slot(address); }

  Trace trace;
  Records records;
  std::vector<Cell> cells;
  std::vector<Init> inits;
  Id unreserved_sc = kNone;                    // the first that succeeded without a reservation
  std::optional<std::uint64_t> bad_size_line;  // the first
  std::optional<std::uint64_t> overflow_line;  // the first past kMaxOps

 private:
  struct Core {
    Id reservation = kNone;     // its LR
    std::vector<Id> producers;  // for each register
  };

  bool has_room(std::uint64_t line);
  Id append(OpKind kind, CoreId core, Id cell, const Record& record);
  Id add_access(OpKind kind, const Event& event, std::uint64_t line);
  Id add_sc(const Event& event, std::uint64_t line);
  void add_nm(const Event& event, std::uint64_t line);
  Id claim_cell(Addr address, std::uint8_t size);
  Id& cell_slot(Addr address);
  Core& core_of(const Event& event);
  Operands operands_of(const Event& event);
  void set_operands(Id op, const Operands& operands);
  void set_producer(const Event& event, Id op);

  std::vector<Tags> tags_;
  std::vector<Core> cores_;
  IdTable cell_table_{15};
};

}  // namespace i2e::black_box
