// A read of a value that no write gives.

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <set>

#include "i2e/check/black_box/report/explanation.h"
#include "i2e/check/black_box/report/wording.h"

namespace i2e::black_box {
namespace {

// Where a run shows only what an AMO read, its result is worked out. A wrong one then leaves a
// value that nothing writes, and a right one that nothing reads. Returns the likeliest such AMO, or
// kNone.
Id suspect_amo(const Recording& recording, Id read) {
  const Trace& trace = recording.trace;
  const Id cell = trace.ops[read].cell;
  std::set<Word> seen;
  for (Id op = 0; op < trace.ops.size(); ++op) {
    if (trace.ops[op].cell == cell && trace.ops[op].reads())
      seen.insert(recording.records[op].read);
  }
  const Word value = recording.records[read].read;
  std::pair<std::pair<int, std::int64_t>, Id> best = {{65, 0}, kNone};
  for (Id op = 0; op < trace.ops.size(); ++op) {
    const Record& record = recording.records[op];
    if (trace.ops[op].cell != cell || trace.ops[op].kind != OpKind::amo ||
        !trace.could_see(read, op) || seen.contains(record.written))
      continue;
    const int distance = std::popcount(record.written ^ value);
    best = std::min(best, {{distance, std::abs(std::int64_t{op} - read)}, op});
  }
  return best.second;
}

}  // namespace

BlackBox::Verdict explain_unmatched(const Recording& recording, const Names& names, Id read) {
  const std::vector<Op>& ops = recording.trace.ops;
  const Tag from = recording.tags_of(read).from;
  const Wording wording(recording, recording.trace, names);
  const std::string value = wording.value(recording.records[read].read);
  const std::string what = fmt::format("{} to {}", value, wording.address(read));
  std::vector<Id> shown = {read, recording.trace.initial[ops[read].cell]};
  if (from != kNoTag) {
    if (from != kInitialTag) shown.pop_back();
    for (Id op = 0; op < ops.size() && shown.size() == 1; ++op) {
      if (ops[op].writes() && recording.tags_of(op).tag == from) shown.push_back(op);
    }
    return plain_fact(recording, names, shown, "wrong-tag",
                      fmt::format("no write with tag {} writes {}", from, what));
  }
  if (recording.cells[ops[read].cell].is_unknown) shown.pop_back();
  const Id amo = suspect_amo(recording, read);
  if (amo != kNone) shown.push_back(amo);
  BlackBox::Verdict verdict =
      plain_fact(recording, names, shown,
                 ops[read].kind == OpKind::final ? "wrong-final-value" : "unwritten-value",
                 "nothing writes " + what);
  if (amo != kNone) {
    verdict.finding.text += fmt::format(
        "\n  The AMO of {} should have written {} there, which nothing reads. It may have written "
        "{}.",
        wording.name(amo), wording.value(recording.records[amo].written), value);
  }
  return verdict;
}

}  // namespace i2e::black_box
