// Cuts memory wherever an access starts or ends, so that each access covers whole cells.

#include <algorithm>

#include "i2e/check/black_box/input/recording.h"

namespace i2e::black_box {
namespace {

// For each cell, a bit for each offset at which some access starts or ends.
std::vector<std::uint8_t> cuts_of(const Recording& recording) {
  const std::vector<Cell>& cells = recording.cells;
  std::vector<std::uint16_t> ends(cells.size());
  for (const Op& op : recording.trace.ops) {
    if (op.cell != kNone) ends[op.cell] |= op.is_scattered ? (2 << op.size) - 1 : 1 << op.size | 1;
  }
  std::vector<Addr> boundaries;
  for (Id cell = 0; cell < cells.size(); ++cell) {
    for (unsigned offset = 0; cells[cell].overlaps && offset <= 8; ++offset) {
      if ((ends[cell] >> offset & 1) != 0) boundaries.push_back(cells[cell].address + offset);
    }
  }
  std::ranges::sort(boundaries);
  std::vector<std::uint8_t> cuts(cells.size());
  for (Id cell = 0; cell < cells.size(); ++cell) {
    for (unsigned offset = 1; cells[cell].overlaps && offset < 8; ++offset) {
      cuts[cell] |= std::ranges::binary_search(boundaries, cells[cell].address + offset) << offset;
    }
  }
  return cuts;
}

}  // namespace

void Recording::split_overlaps() {
  const std::vector<std::uint8_t> cuts = cuts_of(*this);
  Recording split(trace.model, *options);
  std::vector<Id> first_piece(trace.ops.size(), kNone);
  const auto rename = [&](Id op) { return op == kNone ? kNone : first_piece[op]; };
  for (Id id = 0; id < trace.ops.size() && split.has_room(records[id].line); ++id) {
    const Op& op = trace.ops[id];
    if (op.kind == OpKind::initial) continue;
    const Record& record = records[id];
    const Addr address = op.cell == kNone ? 0 : cells[op.cell].address;
    const unsigned inner_cuts = op.cell == kNone ? 0 : cuts[op.cell] & ((1 << op.size) - 1);
    // Cells come first, so that the pieces of an access stay together.
    std::array<std::pair<Id, unsigned>, 8> pieces = {{{kNone, 0}}};
    unsigned count = op.cell == kNone ? 1 : 0;
    for (unsigned offset = 0; count == 0 || offset < op.size;) {
      const unsigned length =
          op.size == 0 ? 0 : 1 + std::countr_zero((inner_cuts | 1U << op.size) >> (offset + 1));
      pieces[count++] = {split.claim_cell(address + offset, length), offset};
      offset += length;
    }
    first_piece[id] = split.trace.ops.size();
    split.trace.wholes.resize(first_piece[id], kNone);
    Operands operands = trace.operands.empty() ? kNoOperands : trace.operands[id];
    std::ranges::transform(operands, operands.begin(), rename);
    for (const auto& [cell, offset] : std::span(pieces).first(count)) {
      const Id piece =
          split.append(op.kind, op.core, cell,
                       {record.line, record.read >> 8 * offset, record.written >> 8 * offset});
      Op& made = split.trace.ops[piece] = op;
      made.cell = cell;
      made.source = op.kind == OpKind::sc ? rename(op.source) : kNone;
      // A piece of an SC pairs with its LR's piece of the same cell, if there is one.
      for (Id lr = made.source; lr < first_piece[id] && split.trace.wholes[lr] == op.source; ++lr) {
        if (split.trace.ops[lr].cell == cell) made.source = lr;
      }
      // One tag cannot name the sources of several pieces.
      split.note(piece, {tags_of(id).tag, count == 1 ? tags_of(id).from : kNoTag}, origin_of(id));
      split.set_operands(piece, operands);
      split.trace.wholes.push_back(id);
    }
    split.wholes.resize(id);
    split.wholes.push_back({address, op.size, record.read, record.written});
  }
  for (const auto [first, second] : trace.performed) {
    split.trace.performed.push_back({rename(first), rename(second)});
  }
  split.inits = std::move(inits);
  *this = std::move(split);
}

}  // namespace i2e::black_box
