#include "i2e/check/black_box/black_box.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "i2e/check/black_box/input/matching.h"
#include "i2e/check/black_box/report/explanation.h"
#include "i2e/check/black_box/report/witness.h"
#include "i2e/check/black_box/report/wording.h"
#include "i2e/check/black_box/search/search.h"
#include "i2e/check/trace/lowering.h"

namespace i2e {

using black_box::Id;
using black_box::kNone;

class BlackBox::Solver {
 public:
  Solver(Model model, BlackBoxOptions given)
      : options(std::move(given)), recording(model, options) {
    if (is_i2e(model) && !options.initial_byte && !options.starts_midway) witness.emplace(model);
  }

  Id add(const Event& event, std::uint64_t line) {
    if (!is_i2e(recording.trace.model) || !needs_lowering(event)) return take(event, line);
    Id access = kNone;
    lower_event(event, recording.trace.model,
                [&](const Event& one) { access = std::min(access, take(one, line)); });
    return access;
  }

  Verdict decide() {
    if (recording.bad_size_line) {
      return {{Status::bad_input, "bad-size", "a size must be 1, 2, 4 or 8 bytes",
               *recording.bad_size_line}};
    }
    if (recording.unreserved_sc != kNone) {
      return plain_fact(recording, *names, {&recording.unreserved_sc, 1}, "unreserved-sc",
                        "an SC succeeds though its core holds no reservation on the address");
    }
    settle_cells(recording);
    const bool overlaps = std::ranges::any_of(recording.cells, &black_box::Cell::overlaps);
    if (overlaps && is_spelled_out()) return {};
    if (overlaps && unsized_overlap() == kNone && !recording.overflow_line) {
      recording.split_overlaps();
      settle_cells(recording);
    }
    if (recording.overflow_line) {
      return undecided("too-long", *recording.overflow_line,
                       fmt::format("a trace holds at most {} operations", black_box::kMaxOps));
    }
    if (const Id read = match_reads(recording); read != kNone) return unmatched(read);
    if (!recording.trace.choices.empty() && is_spelled_out()) return {};

    black_box::Budget budget(steps());
    const black_box::Outcome outcome = search(recording.trace, budget);
    if (outcome.is_forbidden()) return forbidden(outcome);
    if (outcome.answer == black_box::Outcome::Answer::unknown) {
      return is_spelled_out() ? Verdict() : out_of_budget(outcome.stuck);
    }
    return overlaps ? unless_overlaps_are_read() : Verdict();
  }

  BlackBoxOptions options;
  black_box::Recording recording;
  std::optional<black_box::Witness> witness;
  const Names* names = &kLineNames;

 private:
  Id take(const Event& event, std::uint64_t line) {
    if (witness) witness->observe(event);
    return recording.add(event, line);
  }

  bool is_spelled_out() const { return witness && witness->is_execution(); }

  // The first access with no size to a cell that overlaps another.
  Id unsized_overlap() const {
    const std::vector<black_box::Op>& ops = recording.trace.ops;
    const auto found = std::ranges::find_if(ops, [&](const black_box::Op& op) {
      return op.cell != kNone && op.size == 0 && op.kind != black_box::OpKind::initial &&
             recording.cells[op.cell].overlaps;
    });
    return found == ops.end() ? kNone : found - ops.begin();
  }

  Verdict forbidden(const black_box::Outcome& outcome) {
    const black_box::Trace& trace = recording.trace;
    if (outcome.stuck == kNone) return explain(recording, *names, shrink(trace, outcome.culprits));
    // A proof by cases needs every write that the reads could have seen.
    constexpr std::size_t kMostCandidates = 400;
    std::set<Id> kept(outcome.culprits.begin(), outcome.culprits.end());
    for (const black_box::Choice& choice : trace.choices) {
      if (choice.group == kNone || kept.size() > kMostCandidates) continue;
      if (!std::ranges::binary_search(outcome.culprits, choice.read)) continue;
      kept.insert(trace.groups[choice.group].begin(), trace.groups[choice.group].end());
    }
    if (kept.size() <= kMostCandidates) {
      const std::vector<Id> ops(kept.begin(), kept.end());
      black_box::Trace part = part_of(trace, ops);
      black_box::Budget budget(20'000'000);
      if (search(part, budget).is_forbidden())
        return explain(recording, *names, shrink(trace, ops));
    }
    std::vector<Id> shown = outcome.culprits;
    std::erase_if(shown, [&](Id op) {
      return op == outcome.stuck || trace.ops[op].kind == black_box::OpKind::join;
    });
    std::ranges::sort(shown, {}, [&](Id op) { return std::abs(std::int64_t{op} - outcome.stuck); });
    shown.insert(shown.begin(), outcome.stuck);
    const std::string_view why =
        outcome.rests_on_past
            ? "every order of the writes gets stuck. The one that gets furthest stops at the first "
              "of these, beside the other reads that wait and the last writes to their addresses"
            : "whichever writes of their values the reads saw, the first of these fits no order "
              "with the others";
    return plain_fact(
        recording, *names, shown, "no-case-fits",
        fmt::format("no execution of {} gives these values: {}", name_of(trace.model), why));
  }

  static Verdict undecided(std::string cause, std::uint64_t line, const std::string& why) {
    return {{Status::undecided, std::move(cause), "not decided: " + why, line}};
  }

  std::uint64_t steps() const {
    constexpr std::uint64_t kMaxEffort = std::uint64_t{1} << 24;
    const black_box::Trace& trace = recording.trace;
    const std::uint64_t for_each_op = trace.choices.empty() ? 5'000 : 2'000;
    return std::min(options.effort, kMaxEffort) * (300'000'000 + for_each_op * trace.ops.size());
  }

  Verdict unmatched(Id read) const {
    const std::vector<black_box::Op>& ops = recording.trace.ops;
    const Word value = recording.records[read].read;
    const Tag from = recording.tags_of(read).from;
    const black_box::Wording wording(recording, recording.trace, *names);
    const std::string what = fmt::format("{} to {}", wording.value(value), wording.address(read));
    std::vector<Id> shown = {read, recording.trace.initial[ops[read].cell]};
    if (from == kNoTag) {
      if (recording.cells[ops[read].cell].is_unknown) shown.pop_back();
      const bool is_final = ops[read].kind == black_box::OpKind::final;
      return plain_fact(recording, *names, shown,
                        is_final ? "wrong-final-value" : "unwritten-value",
                        "nothing writes " + what);
    }
    if (from != kInitialTag) shown.pop_back();
    for (Id op = 0; op < ops.size() && shown.size() == 1; ++op) {
      if (ops[op].writes() && recording.tags_of(op).tag == from) shown.push_back(op);
    }
    return plain_fact(recording, *names, shown, "wrong-tag",
                      fmt::format("no write with tag {} writes {}", from, what));
  }

  Verdict out_of_budget(Id stuck) const {
    const black_box::Trace& trace = recording.trace;
    if (trace.choices.empty()) {
      return undecided("budget", recording.records.back().line,
                       "the search for an order of the writes used up its budget");
    }
    const black_box::Wording wording(recording, trace, *names);
    const Id read = stuck != kNone ? stuck : trace.choices.front().read;
    return undecided(
        "repeated-values", wording.line(read),
        fmt::format(
            "stored values repeat, and the search for what {} reads saw used up its budget at"
            "\n  {}"
            "\n  Give each store its own value, or name stores with tag= and from=.",
            trace.choices.size(), wording.describe(read)));
  }

  Verdict unless_overlaps_are_read() const {
    const std::vector<black_box::Op>& ops = recording.trace.ops;
    const auto is_left_out = [&](const black_box::Op& op) {
      return op.reads() && recording.cells[op.cell].overlaps;
    };
    if (std::ranges::none_of(ops, is_left_out)) return {};
    const black_box::Wording wording(recording, recording.trace, *names);
    const Id unsized = unsized_overlap();
    return undecided(
        "mixed-sizes", wording.line(unsized),
        fmt::format("accesses overlap in part, and this one needs size= to be judged\n  {}"
                    "\n  The model allows the reads of all other addresses.",
                    wording.describe(unsized)));
  }
};

BlackBox::BlackBox(Model model, BlackBoxOptions options)
    : solver_(std::make_unique<Solver>(model, std::move(options))) {}

BlackBox::~BlackBox() = default;

void BlackBox::set_names(const Names& names) { solver_->names = &names; }

void BlackBox::reset() {
  solver_->recording = black_box::Recording(solver_->recording.trace.model, solver_->options);
  if (solver_->witness) solver_->witness->reset();
}

void BlackBox::add(const Event& event, std::uint64_t line) { solver_->add(event, line); }

std::uint32_t BlackBox::add_access(const Event& event, std::uint64_t line, bool is_judged) {
  const Id op = solver_->add(event, line);
  if (op != kNone) solver_->recording.trace.ops[op].is_unjudged = !is_judged;
  return op;
}

void BlackBox::order_stores(std::uint32_t first, std::uint32_t second) {
  if (solver_->witness) solver_->witness->give_up();
  if (first != kNone && second != kNone)
    solver_->recording.trace.performed.push_back({first, second});
}

void BlackBox::stamp(CoreId core, std::uint64_t begin, std::uint64_t end) {
  solver_->recording.stamp(core, begin, end);
}

void BlackBox::expect_final(Addr address, std::uint8_t size, Word value, std::uint64_t line) {
  solver_->recording.add_final(address, size, value, line);
  if (solver_->witness) solver_->witness->give_up();
}

BlackBox::Verdict BlackBox::decide() { return solver_->decide(); }

}  // namespace i2e
