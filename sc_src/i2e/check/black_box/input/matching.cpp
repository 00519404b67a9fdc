#include "i2e/check/black_box/input/matching.h"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>
#include <utility>

namespace i2e::black_box {
namespace {

constexpr Word value_mask(unsigned size) {
  return size == 0 || size == 8 ? ~Word{0} : (Word{1} << 8 * size) - 1;
}

// Without a size, an access reaches as far as its alignment lets it.
constexpr unsigned reach(Addr address, unsigned size) {
  return size != 0 ? size : 1U << std::countr_zero(address | 8);
}

void mark_overlaps(std::vector<Cell>& cells) {
  std::vector<Id> sorted(cells.size());
  std::ranges::iota(sorted, 0);
  std::ranges::sort(sorted, {}, [&](Id cell) { return cells[cell].address; });
  for (std::size_t n = 0; n < sorted.size(); ++n) {
    Cell& cell = cells[sorted[n]];
    for (std::size_t later = n + 1; later < sorted.size(); ++later) {
      Cell& other = cells[sorted[later]];
      if (other.address - cell.address >= reach(cell.address, cell.size)) break;
      if (cell.size == 0 && other.size == 0) break;
      cell.overlaps = other.overlaps = true;
    }
  }
}

void spread_inits_over_bytes(Recording& recording) {
  std::vector<Init> inits = recording.inits;
  // One without a size yields to its neighbours.
  std::ranges::stable_sort(inits, {}, [](const Init& init) {
    return std::pair(init.size != 0, init.size != 0 ? 0 : init.address);
  });
  std::map<Addr, const Init*> owners;
  for (const Init& init : inits) {
    for (unsigned n = 0; n < reach(init.address, init.size); ++n) owners[init.address + n] = &init;
  }
  for (Id id = 0; id < recording.cells.size(); ++id) {
    Cell& cell = recording.cells[id];
    Record& record = recording.records[recording.trace.initial[id]];
    unsigned given = 0;
    for (unsigned n = 0; n < reach(cell.address, cell.size); ++n) {
      const auto owner = owners.find(cell.address + n);
      if (owner == owners.end()) continue;
      if (++given == cell.size) cell.is_unknown = false;
      const Init& init = *owner->second;
      if (cell.size == 0) {
        if (init.size != 0 && init.address == cell.address) cell.size = init.size;
        if (n != 0 && init.address != cell.address && recording.find_cell(init.address) != kNone) {
          break;
        }
        cell.overlaps |= init.size != 0 && init.address != cell.address;
        if (cell.size == 0) continue;
      }
      const Word byte = init.value >> 8 * (owner->first - init.address) & 0xff;
      record.written = (record.written & ~(Word{0xff} << 8 * n)) | byte << 8 * n;
      record.line = init.line;
    }
  }
}

void take_initial_bytes(Recording& recording) {
  for (Id id = 0; id < recording.cells.size(); ++id) {
    Cell& cell = recording.cells[id];
    Word& value = recording.records[recording.trace.initial[id]].written = 0;
    for (unsigned n = 0; n < reach(cell.address, cell.size); ++n) {
      const std::optional<std::uint8_t> byte = recording.options->initial_byte(cell.address + n);
      cell.is_unknown |= !byte;
      cell.is_shown = false;
      value |= Word{byte.value_or(0)} << 8 * n;
    }
  }
}

// Finds writes by cell and value, and by tag too if asked.
class WriteIndex {
 public:
  WriteIndex(Recording& recording, bool by_tag)
      : recording_(recording),
        by_tag_(by_tag),
        table_(std::ranges::count_if(recording.trace.ops, &Op::writes)) {
    const std::vector<Op>& ops = recording.trace.ops;
    for (Id op = 0; op < ops.size(); ++op) {
      if (!ops[op].writes()) continue;
      if (ops[op].kind != OpKind::initial || !recording.cells[ops[op].cell].is_unknown) insert(op);
    }
  }

  bool has(Id cell, Word value) { return slot(cell, value, kNoTag) != kNone; }

  bool has_other(Id write, Word value) {
    const Id first = slot(recording_.trace.ops[write].cell, value, kNoTag);
    return first != kNone && (first != write || (!group_of_.empty() && group_of_[first] != kNone));
  }

  bool match(Id read, Tag tag, Id as_initial) {
    Trace& trace = recording_.trace;
    const Id first = slot(trace.ops[read].cell, recording_.records[read].read, tag);
    if (first == kNone) return false;
    const Id group = as_initial != kNone ? claim_group(first)
                     : group_of_.empty() ? kNone
                                         : group_of_[first];
    if (group == kNone) {
      trace.ops[read].source = first;
    } else if (as_initial == kNone && trace.ops[read].has_core() &&
               writer_[group] == trace.ops[read].core) {
      // Its own core's last write hides the others. Where that is none of them, the nearest is as
      // wrong as any other.
      const std::vector<Id>& writes = trace.groups[group];
      const auto later = std::ranges::lower_bound(writes, read);
      trace.ops[read].source = later == writes.begin() ? *later : later[-1];
    } else {
      trace.choices.push_back({read, group, as_initial});
      trace.ops[read].has_choice = true;
    }
    return true;
  }

 private:
  static constexpr Id kSeveral = kNone - 1;

  Tag tag_of(Id write) const {
    if (!by_tag_) return kNoTag;
    const bool is_initial = recording_.trace.ops[write].kind == OpKind::initial;
    return is_initial ? kInitialTag : recording_.tags_of(write).tag;
  }

  Id& slot(Id cell, Word value, Tag tag) {
    const std::uint64_t hash = IdTable::mix(IdTable::mix(tag) + cell) + value;
    return table_.slot(hash, [&](Id write) {
      return recording_.trace.ops[write].cell == cell &&
             recording_.records[write].written == value && tag_of(write) == tag;
    });
  }

  void insert(Id write) {
    Trace& trace = recording_.trace;
    Id& first = slot(trace.ops[write].cell, recording_.records[write].written, tag_of(write));
    if (first == kNone) {
      first = write;
      return;
    }
    const Id group = claim_group(first);
    trace.groups[group].push_back(write);
    Id& writer = writer_[group];
    writer = writer == kNone || writer == trace.ops[write].core ? trace.ops[write].core : kSeveral;
  }

  Id claim_group(Id first) {
    Trace& trace = recording_.trace;
    group_of_.resize(trace.ops.size(), kNone);
    if (group_of_[first] == kNone) {
      group_of_[first] = trace.groups.size();
      trace.groups.push_back({first});
      writer_.resize(trace.groups.size());
      writer_.back() = trace.ops[first].has_core() ? trace.ops[first].core : kNone;
    }
    return group_of_[first];
  }

  Recording& recording_;
  bool by_tag_;
  IdTable table_;
  std::vector<Id> group_of_;  // for the first write of each group
  std::vector<Id> writer_;    // for each group, the one core that makes its writes, or kSeveral
};

// An `amoand` or an `amoor` into x0 shows most bits of what it read. If only one value that is
// written has those, it read that.
[[gnu::noinline]] void infer_hidden_reads(Recording& recording) {
  constexpr int kMostHiddenBits = 6;
  std::vector<Op>& ops = recording.trace.ops;
  std::optional<WriteIndex> writes;
  std::vector<Id> own_write;
  for (Id id = 0; id < ops.size() && !recording.options->starts_midway; ++id) {
    Op& op = ops[id];
    if (!op.is_unknown || op.kind != OpKind::amo) continue;
    Record& record = recording.records[id];
    const Cell& cell = recording.cells[op.cell];
    const Word hidden = ~record.read & value_mask(op.size);
    if (cell.size != op.size || std::popcount(hidden) > kMostHiddenBits) continue;
    if (!writes) {
      writes.emplace(recording, false);
      own_write = own_previous_writes(recording.trace);
    }
    if (cell.is_unknown && own_write[id] == kNone) continue;
    std::vector<Word> fitting;
    Word bits = 0;
    do {
      const Word value = (record.written & ~hidden) | bits;
      if (writes->has_other(id, value)) fitting.push_back(value);
    } while ((bits = (bits - hidden) & hidden) != 0);
    if (fitting.size() > 1) continue;
    op.is_unknown = false;
    record.read = fitting.empty() ? record.written & ~hidden : fitting[0];
  }
}

}  // namespace

void settle_cells(Recording& recording) {
  if (recording.options->initial_byte) take_initial_bytes(recording);
  for (const Init& init : recording.inits) {
    const Id cell = recording.find_cell(init.address);
    if (cell == kNone) continue;
    recording.records[recording.trace.initial[cell]] = {.line = init.line, .written = init.value};
    if (init.size == 0 || recording.cells[cell].size == 0) recording.cells[cell].is_unknown = false;
  }
  const auto is_sized = [](const auto& item) { return item.size != 0; };
  if (std::ranges::none_of(recording.cells, is_sized) &&
      std::ranges::none_of(recording.inits, is_sized)) {
    return;
  }
  spread_inits_over_bytes(recording);
  mark_overlaps(recording.cells);
  for (Id op = 0; op < recording.trace.ops.size(); ++op) {
    const Id cell = recording.trace.ops[op].cell;
    if (cell == kNone) continue;
    const Word mask = value_mask(recording.cells[cell].size);
    recording.records[op].read &= mask;
    recording.records[op].written &= mask;
  }
}

[[gnu::flatten]] Id match_reads(Recording& recording, Guesses strictness) {
  Trace& trace = recording.trace;
  trace.groups.clear();
  trace.choices.clear();
  infer_hidden_reads(recording);
  std::map<Id, std::vector<Word>> guesses;
  if (std::ranges::any_of(recording.cells, &Cell::is_unknown)) {
    WriteIndex writes(recording, false);
    guesses = guess_initial_values(recording, strictness,
                                   [&](Id cell, Word value) { return writes.has(cell, value); });
  }
  std::optional<WriteIndex> by_value;
  std::optional<WriteIndex> by_tag;
  for (Id id = 0; id < trace.ops.size(); ++id) {
    Op& op = trace.ops[id];
    if (!op.reads()) continue;
    op.source = kNone;
    op.has_choice = false;
    if (op.is_unjudged || recording.cells[op.cell].overlaps) continue;
    if (op.is_unknown) {
      // Whatever an AMO read, it is only a write.
      op.has_choice = !op.writes();
      if (op.has_choice) trace.choices.push_back({id});
      continue;
    }
    const Tag from = recording.tags_of(id).from;
    Id as_initial = kNone;
    if (const auto guess = guesses.find(op.cell); guess != guesses.end() && from == kNoTag) {
      const auto value = std::ranges::find(guess->second, recording.records[id].read);
      if (value != guess->second.end()) as_initial = value - guess->second.begin();
    }
    std::optional<WriteIndex>& index = from == kNoTag ? by_value : by_tag;
    if (!index) index.emplace(recording, from != kNoTag);
    if (index->match(id, from, as_initial)) continue;
    // A write without a tag answers to any but that of initial memory.
    if (from == kNoTag || from == kInitialTag || !index->match(id, kNoTag, kNone)) return id;
  }
  return kNone;
}

}  // namespace i2e::black_box
