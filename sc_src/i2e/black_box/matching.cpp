#include "i2e/black_box/matching.h"

#include <algorithm>
#include <map>
#include <numeric>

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
  std::iota(sorted.begin(), sorted.end(), 0);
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
    for (unsigned n = 0; n < reach(cell.address, cell.size); ++n) {
      const auto owner = owners.find(cell.address + n);
      if (owner == owners.end()) continue;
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

// Finds writes by cell and value, and by tag too if asked.
class WriteIndex {
 public:
  WriteIndex(Recording& recording, bool by_tag)
      : recording_(recording),
        by_tag_(by_tag),
        table_(std::ranges::count_if(recording.trace.ops, &Op::writes)) {
    const std::vector<Op>& ops = recording.trace.ops;
    for (Id op = 0; op < ops.size(); ++op) {
      if (ops[op].writes()) insert(op);
    }
  }

  bool match(Id read, Tag tag) {
    Trace& trace = recording_.trace;
    const Id first = slot(trace.ops[read].cell, recording_.records[read].read, tag);
    if (first == kNone) return false;
    const Id group = group_of_.empty() ? kNone : group_of_[first];
    // Where the read could see none of a group, the first is as wrong as any other.
    if (group != kNone && (trace.could_see(read, first) || is_shared_[group])) {
      trace.choices.push_back({read, group});
    } else {
      trace.ops[read].source = first;
    }
    return true;
  }

 private:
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
    group_of_.resize(trace.ops.size(), kNone);
    if (group_of_[first] == kNone) {
      group_of_[first] = trace.groups.size();
      trace.groups.push_back({first});
    }
    trace.groups[group_of_[first]].push_back(write);
    is_shared_.resize(trace.groups.size());
    if (trace.ops[write].core != trace.ops[first].core) is_shared_[group_of_[first]] = true;
  }

  Recording& recording_;
  bool by_tag_;
  IdTable table_;
  std::vector<Id> group_of_;     // for the first write of each group
  std::vector<bool> is_shared_;  // for each group, whether its writes are of several cores
};

}  // namespace

void settle_cells(Recording& recording) {
  for (const Init& init : recording.inits) {
    const Id cell = recording.find_cell(init.address);
    if (cell == kNone) continue;
    recording.records[recording.trace.initial[cell]] = {.line = init.line, .written = init.value};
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

[[gnu::flatten]] Id match_reads(Recording& recording) {
  Trace& trace = recording.trace;
  trace.groups.clear();
  trace.choices.clear();
  std::optional<WriteIndex> by_value;
  std::optional<WriteIndex> by_tag;
  for (Id op = 0; op < trace.ops.size(); ++op) {
    if (!trace.ops[op].reads()) continue;
    trace.ops[op].source = kNone;
    if (recording.cells[trace.ops[op].cell].overlaps) continue;
    const Tag from = recording.tags_of(op).from;
    std::optional<WriteIndex>& index = from == kNoTag ? by_value : by_tag;
    if (!index) index.emplace(recording, from != kNoTag);
    if (index->match(op, from)) continue;
    // A write without a tag answers to any but that of initial memory.
    if (from == kNoTag || from == kInitialTag || !index->match(op, kNoTag)) return op;
  }
  return kNone;
}

}  // namespace i2e::black_box
