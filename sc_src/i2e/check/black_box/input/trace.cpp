#include "i2e/check/black_box/input/trace.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace i2e::black_box {

std::vector<Id> sorted_by_core(const std::vector<Op>& ops) {
  std::vector<Id> starts(1);
  for (const Op& op : ops) {
    if (op.core + 2U > starts.size()) starts.resize(op.core + 2);
    starts[op.core + 1] += op.has_core() ? 1 : 0;
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Id> sorted(starts.back());
  for (Id op = 0; op < ops.size(); ++op) {
    if (ops[op].has_core()) sorted[starts[ops[op].core]++] = op;
  }
  return sorted;
}

std::vector<Id> own_previous_writes(const Trace& trace) {
  std::vector<Id> previous(trace.ops.size(), kNone);
  std::vector<Id> last(trace.initial.size(), kNone);
  for (const Id op : sorted_by_core(trace.ops)) {
    const Op& access = trace.ops[op];
    if (access.cell == kNone) continue;
    Id& write = last[access.cell];
    if (write != kNone && trace.ops[write].core == access.core) previous[op] = write;
    if (access.writes()) write = op;
  }
  return previous;
}

bool goes_core_by_core(const std::vector<Op>& ops) {
  std::vector<bool> is_seen;
  Id core = kNone;
  for (const Op& op : ops) {
    if (!op.has_core() || std::exchange(core, op.core) == op.core) continue;
    if (core >= is_seen.size()) is_seen.resize(core + 1);
    if (is_seen[core]) return false;
    is_seen[core] = true;
  }
  return true;
}

Trace part_of(const Trace& trace, std::span<const Id> kept) {
  Trace part = {.model = trace.model};
  std::vector<Id> renamed(trace.ops.size(), kNone);
  const auto rename = [&](Id op) { return op == kNone ? kNone : renamed[op]; };
  const auto joins_a_kept_one = [&](Id op) {
    for (Id earlier = op; earlier-- > 0;) {
      const Op& other = trace.ops[earlier];
      if (!other.has_core() || other.core != trace.ops[op].core || other.cell == kNone) continue;
      if (renamed[earlier] != kNone || !other.is_joined) return renamed[earlier] != kNone;
    }
    return false;
  };
  const auto keep = [&](Id op) {
    renamed[op] = part.ops.size();
    part.ops.push_back(trace.ops[op]);
    part.ops.back().has_choice = false;
    if (trace.ops[op].is_joined) part.ops.back().is_joined = joins_a_kept_one(op);
    if (!trace.wholes.empty()) part.wholes.push_back(trace.wholes[op]);
    part.origins.push_back(trace.origin(op));
    if (!trace.operands.empty()) part.operands.push_back(trace.operands[op]);
  };
  const auto keep_cell = [&](Id cell) {
    if (cell == kNone || renamed[trace.initial[cell]] != kNone) return;
    keep(trace.initial[cell]);
    part.ops.back().cell = part.initial.size();
    part.initial.push_back(part.ops.size() - 1);
  };
  for (std::size_t n = 0; n < kept.size(); ++n) {
    const Id op = kept[n];
    const Id cell = trace.ops[op].cell;
    keep_cell(cell);
    // Cells come first, so that the pieces of an access stay together.
    for (const Id later : kept.subspan(n + 1)) {
      if (!trace.ops[op].has_core() || !trace.is_same_access(op, later)) break;
      keep_cell(trace.ops[later].cell);
    }
    if (renamed[op] != kNone) continue;
    keep(op);
    if (cell != kNone) part.ops.back().cell = part.ops[renamed[trace.initial[cell]]].cell;
  }
  for (Op& op : part.ops) op.source = rename(op.source);
  for (Operands& operands : part.operands) std::ranges::transform(operands, &operands[0], rename);
  for (const auto [first, second] : trace.performed) {
    if (renamed[first] != kNone && renamed[second] != kNone) {
      part.performed.push_back({renamed[first], renamed[second]});
    }
  }

  // Reads share groups, so each is copied once, and its losses are listed once.
  std::vector<std::vector<Id>> lost(trace.groups.size());
  std::vector<Id> renamed_group(trace.groups.size(), kNone);
  for (const auto [read, group, as_initial] : trace.choices) {
    if (renamed[read] == kNone || group == kNone) continue;
    if (renamed_group[group] == kNone) {
      renamed_group[group] = part.groups.size();
      std::vector<Id>& writes = part.groups.emplace_back();
      for (const Id write : trace.groups[group]) {
        if (renamed[write] == kNone) {
          lost[group].push_back(write);
        } else {
          writes.push_back(renamed[write]);
        }
      }
    }
    const auto matters = [&, read = read](Id write) { return trace.could_see(read, write); };
    if (std::ranges::none_of(lost[group], matters)) {
      part.choices.push_back({renamed[read], renamed_group[group], as_initial});
      part.ops[renamed[read]].has_choice = true;
    }
  }
  return part;
}

}  // namespace i2e::black_box
