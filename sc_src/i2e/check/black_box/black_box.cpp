#include "i2e/check/black_box/black_box.h"

#include <fmt/format.h>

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
    if (is_i2e(model) && !options.initial_byte && !options.starts_midway && options.granule == 0)
      witness.emplace(model);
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
    Verdict verdict = attempt(black_box::Guesses::strict);
    if (verdict.finding.status == Status::ok && overlaps) return unless_overlaps_are_read();
    return verdict.finding.status == Status::failed ? confirmed(std::move(verdict)) : verdict;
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

  Verdict attempt(black_box::Guesses guesses) {
    if (const Id read = match_reads(recording, guesses); read != kNone)
      return explain_unmatched(recording, *names, read);
    if (!recording.trace.choices.empty() && is_spelled_out()) return {};
    black_box::Budget budget(steps());
    const black_box::Outcome outcome = search(recording.trace, budget);
    if (outcome.is_forbidden()) return forbidden(outcome);
    const bool is_open = outcome.answer == black_box::Outcome::Answer::unknown && !is_spelled_out();
    return is_open ? out_of_budget(outcome.stuck) : Verdict();
  }

  // A violation stands only if it needs no read that is in doubt, and no guess at initial memory.
  Verdict confirmed(Verdict verdict) {
    const auto stands = [&](black_box::Guesses guesses) {
      settle_cells(recording);
      Verdict second = attempt(guesses);
      if (second.finding.status == Status::failed) return verdict = std::move(second), true;
      verdict.finding.status = Status::undecided;
      return false;
    };
    Finding& finding = verdict.finding;
    if (const Finding* doubt = unjudge_doubted_reads(verdict.lines);
        doubt != nullptr && !stands(black_box::Guesses::strict)) {
      finding.cause = doubt->cause;
      finding.text = fmt::format("{}, at {}\n  Otherwise, {}", doubt->text,
                                 names->position(doubt->position), finding.text);
    } else if (recording.withholds_guesses && !stands(black_box::Guesses::free)) {
      finding.cause = "initial-value";
      finding.text = fmt::format(
          "not decided: the run is legal only if memory began with the very values that it stores. "
          "Otherwise, {}\n  Say what memory starts with: --initial zero or an ELF file; in the "
          "library, inits or the option unknown-initial.",
          finding.text);
    }
    return verdict;
  }

  // Returns the doubt about one of `lines` if there is one, else any, else null.
  const Finding* unjudge_doubted_reads(const std::vector<std::uint64_t>& lines) {
    const Finding* reason = nullptr;
    for (Id id = 0; options.doubt_about && id < recording.trace.ops.size(); ++id) {
      black_box::Op& op = recording.trace.ops[id];
      if (!op.reads() || op.is_unjudged) continue;
      const black_box::Cell& cell = recording.cells[op.cell];
      const Finding* const doubt = options.doubt_about(cell.address, cell.size);
      if (doubt == nullptr) continue;
      op.is_unjudged = true;
      if (reason == nullptr ||
          (doubt != reason && std::ranges::contains(lines, recording.records[id].line)))
        reason = doubt;
    }
    return reason;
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

void BlackBox::for_each_shown_byte(const std::function<void(Addr, std::uint8_t)>& take) const {
  const black_box::Recording& recording = solver_->recording;
  for (Id id = 0; id < recording.cells.size(); ++id) {
    const black_box::Cell& cell = recording.cells[id];
    for (unsigned byte = 0; cell.is_shown && byte < cell.size; ++byte)
      take(cell.address + byte, recording.records[recording.trace.initial[id]].written >> 8 * byte);
  }
}

}  // namespace i2e
