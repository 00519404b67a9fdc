#include "i2e/check/black_box/input/initial_values.h"

#include <algorithm>
#include <utility>

namespace i2e::black_box {
namespace {

// The reads that could have seen an unknown first value.
std::vector<Id> first_reads(const Recording& recording) {
  const std::vector<Op>& ops = recording.trace.ops;
  std::vector<Id> accesses = sorted_by_core(ops);
  for (Id id = 0; id < ops.size(); ++id) {
    if (ops[id].kind == OpKind::final) accesses.push_back(id);
  }
  std::vector<Id> last_core(recording.cells.size(), kNone);
  std::erase_if(accesses, [&](Id id) {
    const Op& op = ops[id];
    if (op.cell == kNone || !recording.cells[op.cell].is_unknown) return true;
    const bool tells = op.reads() && !op.is_unknown && !op.is_unjudged;
    if (!tells && !op.writes()) return true;
    return (std::exchange(last_core[op.cell], op.core) == op.core && op.has_core()) || !tells;
  });
  return accesses;
}

// 0xff in each byte that is not 0.
constexpr Word nonzero_bytes(Word value) {
  constexpr Word kLow = 0x7f7f7f7f7f7f7f7f;
  return ((((value & kLow) + kLow) | value) >> 7 & 0x0101010101010101) * 0xff;
}

// For each of `reads`, whether some byte of its access is neither 0 nor an earlier store's.
std::vector<bool> shows_news(const Recording& recording, const std::vector<Id>& reads) {
  const Trace& trace = recording.trace;
  struct Piece {
    Id read;
    std::size_t index;  // in `reads`
    Word unexplained;
    Id next;  // of the same cell
  };
  std::vector<Piece> pieces;
  std::vector<Id> first(recording.cells.size(), kNone);
  for (std::size_t index = 0; index < reads.size(); ++index) {
    Id id = reads[index];
    while (id != 0 && trace.is_same_access(id - 1, reads[index])) --id;
    for (; id < trace.ops.size() && trace.is_same_access(id, reads[index]); ++id) {
      const Id next = std::exchange(first[trace.ops[id].cell], pieces.size());
      pieces.push_back({id, index, nonzero_bytes(recording.records[id].read), next});
    }
  }
  // Logs that were joined end to end have none either. A short run may look so by chance.
  constexpr std::size_t kLongRun = 200;
  const bool lacks_order = recording.options->lacks_common_order ||
                           (trace.ops.size() > kLongRun && goes_core_by_core(trace.ops));
  const auto is_earlier = [&](Id write, Id read) {
    if (write < read || !trace.could_see(read, write)) return write < read;
    const std::uint64_t stored = recording.origin_of(write).time;
    const std::uint64_t loaded = recording.origin_of(read).time;
    return stored == kAbsent || loaded == kAbsent ? lacks_order : stored <= loaded;
  };
  for (Id id = 0; id < trace.ops.size(); ++id) {
    if (!trace.ops[id].writes() || !trace.ops[id].has_core()) continue;
    for (Id at = first[trace.ops[id].cell]; at != kNone; at = pieces[at].next) {
      Piece& piece = pieces[at];
      if (piece.unexplained == 0 || !is_earlier(id, piece.read)) continue;
      piece.unexplained &=
          nonzero_bytes(recording.records[piece.read].read ^ recording.records[id].written);
    }
  }
  std::vector<bool> shows(reads.size());
  for (const Piece& piece : pieces) {
    if (piece.unexplained != 0) shows[piece.index] = true;
  }
  return shows;
}

}  // namespace

[[gnu::noinline]] std::map<Id, std::vector<Word>> guess_initial_values(
    Recording& recording, Guesses guesses, const std::function<bool(Id, Word)>& is_written) {
  std::map<Id, std::vector<Word>> open;
  const auto settle = [&](Id cell, Word value) {
    recording.cells[cell].is_unknown = false;
    recording.records[recording.trace.initial[cell]].written = value;
  };
  const std::vector<Id> reads = first_reads(recording);
  const std::vector<bool> shows = shows_news(recording, reads);
  const auto& was_written = recording.options->was_written;
  for (std::size_t index = 0; index < reads.size(); ++index) {
    const Id id = recording.trace.ops[reads[index]].cell;
    Cell& cell = recording.cells[id];
    if (!cell.is_unknown) continue;
    const Word value = recording.records[reads[index]].read;
    const bool is_named = recording.tags_of(reads[index]).from == kInitialTag;
    const bool is_old = was_written && was_written(cell.address, cell.size);
    if (guesses == Guesses::strict && value != 0 && !is_named && (is_old || !shows[index])) {
      recording.withholds_guesses = true;
    } else if (is_named || !is_written(id, value)) {
      settle(id, value);
      cell.is_shown = !is_old;
      open.erase(id);
    } else if (!std::ranges::contains(open[id], value)) {
      open[id].push_back(value);
    }
  }
  std::erase_if(open, [&](const auto& guess) {
    if (guess.second.size() == 1) settle(guess.first, guess.second[0]);
    return guess.second.size() == 1;
  });
  return open;
}

}  // namespace i2e::black_box
