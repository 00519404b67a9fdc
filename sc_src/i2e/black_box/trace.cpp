#include "i2e/black_box/trace.h"

#include <algorithm>

namespace i2e::black_box {

Trace part_of(const Trace& trace, std::span<const Id> kept) {
  Trace part = {.model = trace.model};
  std::vector<Id> renamed(trace.ops.size(), kNone);
  const auto rename = [&](Id op) { return op == kNone ? kNone : renamed[op]; };
  const auto keep = [&](Id op) {
    renamed[op] = part.ops.size();
    part.ops.push_back(trace.ops[op]);
    part.origins.push_back(trace.origin(op));
    if (!trace.operands.empty()) part.operands.push_back(trace.operands[op]);
  };
  for (const Id op : kept) {
    const Id cell = trace.ops[op].cell;
    if (cell != kNone && renamed[trace.initial[cell]] == kNone) {
      keep(trace.initial[cell]);
      part.ops.back().cell = part.initial.size();
      part.initial.push_back(part.ops.size() - 1);
    }
    if (renamed[op] != kNone) continue;
    keep(op);
    if (cell != kNone) part.ops.back().cell = part.ops[renamed[trace.initial[cell]]].cell;
  }
  for (Op& op : part.ops) op.source = rename(op.source);
  for (Operands& operands : part.operands) std::ranges::transform(operands, &operands[0], rename);

  // Reads share groups, so each is copied once, and its losses are listed once.
  std::vector<std::vector<Id>> lost(trace.groups.size());
  std::vector<Id> renamed_group(trace.groups.size(), kNone);
  for (const auto [read, group] : trace.choices) {
    if (renamed[read] == kNone) continue;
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
      part.choices.push_back({renamed[read], renamed_group[group]});
    }
  }
  return part;
}

}  // namespace i2e::black_box
