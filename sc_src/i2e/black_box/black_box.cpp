#include "i2e/black_box/black_box.h"

#include <fmt/core.h>

#include <algorithm>

#include "i2e/black_box/explanation.h"
#include "i2e/black_box/matching.h"
#include "i2e/black_box/search.h"
#include "i2e/black_box/witness.h"
#include "i2e/black_box/wording.h"

namespace i2e {

using black_box::Id;
using black_box::kNone;

class BlackBox::Solver {
 public:
  Solver(Model model, std::uint64_t effort) : recording(model), witness(model), effort_(effort) {}

  Verdict decide() {
    if (recording.bad_size_line) {
      return {{Status::bad_input, "bad-size", "a size must be 1, 2, 4 or 8 bytes",
               *recording.bad_size_line}};
    }
    if (recording.overflow_line) {
      return undecided("too-long", *recording.overflow_line,
                       fmt::format("a trace holds at most {} operations", black_box::kMaxOps));
    }
    if (recording.unreserved_sc != kNone) {
      return plain_fact(recording, {&recording.unreserved_sc, 1}, "unreserved-sc",
                        "an SC succeeds though its core holds no reservation on the address");
    }
    settle_cells(recording);
    const bool overlaps = std::ranges::any_of(recording.cells, &black_box::Cell::overlaps);
    if (overlaps && witness.is_execution()) return {};
    if (const Id read = match_reads(recording); read != kNone) return unmatched(read);
    if (!recording.trace.choices.empty() && witness.is_execution()) return {};

    black_box::Budget budget(steps());
    const black_box::Outcome outcome = search(recording.trace, budget);
    if (outcome.is_forbidden())
      return explain(recording, shrink(recording.trace, outcome.culprits));
    if (outcome.answer == black_box::Outcome::Answer::unknown) {
      return witness.is_execution() ? Verdict() : out_of_budget();
    }
    return overlaps ? unless_overlaps_are_read() : Verdict();
  }

  black_box::Recording recording;
  black_box::Witness witness;

 private:
  static Verdict undecided(std::string cause, std::uint64_t line, const std::string& why) {
    return {{Status::undecided, std::move(cause), "not decided: " + why, line}};
  }

  std::uint64_t steps() const {
    constexpr std::uint64_t kMaxEffort = std::uint64_t{1} << 24;
    // A search for sources that is long in the making seldom ends.
    const black_box::Trace& trace = recording.trace;
    const std::uint64_t for_each_op = trace.choices.empty() ? 5'000 : 500;
    return std::min(effort_, kMaxEffort) * (300'000'000 + for_each_op * trace.ops.size());
  }

  Verdict unmatched(Id read) const {
    const std::vector<black_box::Op>& ops = recording.trace.ops;
    const Word value = recording.records[read].read;
    const Tag from = recording.tags_of(read).from;
    const black_box::Wording wording(recording, recording.trace);
    const std::string what = fmt::format("{} to {}", Names().value(value), wording.address(read));
    std::vector<Id> shown = {read, recording.trace.initial[ops[read].cell]};
    if (from == kNoTag) {
      const bool is_final = ops[read].kind == black_box::OpKind::final;
      return plain_fact(recording, shown, is_final ? "wrong-final-value" : "unwritten-value",
                        "nothing writes " + what);
    }
    if (from != kInitialTag) shown.pop_back();
    for (Id op = 0; op < ops.size() && shown.size() == 1; ++op) {
      if (ops[op].writes() && recording.tags_of(op).tag == from) shown.push_back(op);
    }
    return plain_fact(recording, shown, "wrong-tag",
                      fmt::format("no write with tag {} writes {}", from, what));
  }

  Verdict out_of_budget() const {
    const black_box::Trace& trace = recording.trace;
    if (trace.choices.empty()) {
      return undecided("budget", recording.records.back().line,
                       "the search for an order of the writes used up its budget");
    }
    const black_box::Wording wording(recording, trace);
    const auto [read, group] = trace.choices.front();
    return undecided(
        "repeated-values", wording.line(read),
        fmt::format("stored values repeat, and the search for what {} reads saw used up its budget"
                    "\n  {}, which {} writes give"
                    "\n  Give each store its own value, or name stores with tag= and from=.",
                    trace.choices.size(), wording.describe(read), trace.groups[group].size()));
  }

  Verdict unless_overlaps_are_read() const {
    const std::vector<black_box::Op>& ops = recording.trace.ops;
    for (Id op = 0; op < ops.size(); ++op) {
      if (!ops[op].reads() || !recording.cells[ops[op].cell].overlaps) continue;
      const black_box::Wording wording(recording, recording.trace);
      return undecided("mixed-sizes", wording.line(op),
                       fmt::format("accesses overlap in part, which only lockstep can judge\n  {}"
                                   "\n  The model allows the reads of all other addresses.",
                                   wording.describe(op)));
    }
    return {};
  }

  std::uint64_t effort_;
};

BlackBox::BlackBox(Model model, std::uint64_t effort)
    : solver_(std::make_unique<Solver>(model, effort)) {}

BlackBox::~BlackBox() = default;

void BlackBox::reset() {
  solver_->recording = black_box::Recording(solver_->recording.trace.model);
  solver_->witness.reset();
}

void BlackBox::add(const Event& event, std::uint64_t line) {
  solver_->recording.add(event, line);
  solver_->witness.observe(event);
}

void BlackBox::expect_final(Addr address, Word value, std::uint64_t line) {
  solver_->recording.add_final(address, value, line);
  solver_->witness.give_up();
}

BlackBox::Verdict BlackBox::decide() { return solver_->decide(); }

}  // namespace i2e
