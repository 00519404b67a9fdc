#include "i2e/judge/trace_check.h"

#include <fmt/core.h>

#include <deque>
#include <filesystem>
#include <utility>

#include "i2e/base/input_error.h"
#include "i2e/trace/axe_reader.h"
#include "i2e/trace/trace_reader.h"

namespace i2e {
namespace {

// For the second opinion after lockstep has failed. A file is read again; a pipe's events are kept.
constexpr std::uint64_t kMostEventsReread = 1 << 20;
constexpr std::uint64_t kMostEventsKept = 1 << 17;
constexpr int kPipeSilenceMilliseconds = 500;

CaseResult result_of(const LineReader& lines, const Finding& finding) {
  CaseResult result = {lines.name(), lines.name(), finding.status, finding.cause};
  result.line = finding.position;
  if (finding.status == Status::bad_input)
    throw InputError(lines.name(), result.line, finding.text);
  if (finding.status != Status::ok) {
    result.explanation =
        fmt::format("{}:{}: {}", lines.name(), result.line != 0 ? result.line : lines.line_number(),
                    finding.text);
  }
  result.verdict = finding.status == Status::ok       ? "OK"
                   : finding.status == Status::failed ? "NO"
                                                      : "UNKNOWN";
  return result;
}

CaseResult result_of(const LineReader& lines, BlackBox::Verdict verdict) {
  CaseResult result = result_of(lines, verdict.finding);
  result.picture = std::move(verdict.picture);
  return result;
}

[[noreturn]] void refuse_empty(const LineReader& lines) {
  throw InputError(lines.name(), 0, "there is no event of a core to check");
}

std::string indented(std::string text) {
  for (std::size_t at = 0; (at = text.find('\n', at)) != std::string::npos; at += 3)
    text.insert(at + 1, "  ");
  return text;
}

// Asks the black-box checker about a trace that lockstep has refused.
class SecondOpinion {
 public:
  SecondOpinion(const std::string& file, const TraceOptions& options)
      : file_(file), options_(options) {
    std::error_code error;
    is_pipe_ = file == "-" || !std::filesystem::is_regular_file(file, error);
  }

  void remember(const Event& event, std::uint64_t line) {
    if (is_pipe_ && kept_.size() <= kMostEventsKept) kept_.emplace_back(event, line);
  }

  void add_to(CaseResult& result, LineReader& lines, TraceReader& trace) {
    BlackBox box(options_.model, options_.effort);
    bool whole = false;
    try {
      whole = is_pipe_ ? take_rest_of_pipe(box, lines, trace) : reread(box);
    } catch (const InputError&) {
      // The violation stands, whatever is wrong with a later line.
    }
    if (!whole) {
      result.explanation +=
          "\n  To learn whether the values or only the order of the events is at "
          "fault, check the whole trace with --black-box.";
      return;
    }
    BlackBox::Verdict verdict = box.decide();
    if (verdict.finding.status == Status::failed) {
      result.explanation += "\n  Black-box agrees, so no timing of the monitor explains it:\n  " +
                            indented(verdict.finding.text);
      result.picture = std::move(verdict.picture);
    } else if (verdict.finding.status == Status::ok) {
      result.black_box_accepts = true;
      result.explanation += fmt::format(
          "\n  Black-box accepts the same events: some execution of {} gives these values.\n  {}",
          name_of(options_.model),
          has_perform_
              ? "The monitor's timing is the likely fault; see when it reports `perform`."
              : "The monitor's timing is the likely fault: it reported no `perform`. If it "
                "cannot see them, use --black-box.");
    }
  }

 private:
  void add(BlackBox& box, const Event& event, std::uint64_t line) {
    has_perform_ |= event.kind == EventKind::perform;
    box.add(event, line);
  }

  bool reread(BlackBox& box) {
    LineReader lines(file_);
    TraceReader trace(lines);
    Event event;
    for (std::uint64_t count = 0; trace.next(event); ++count) {
      if (count == kMostEventsReread) return false;
      add(box, event, trace.line());
    }
    return true;
  }

  // A store that explains a load may come later, so a prefix will not do. But a simulator that is
  // still running must not hold the verdict back.
  bool take_rest_of_pipe(BlackBox& box, LineReader& lines, TraceReader& trace) {
    lines.give_up_after(kPipeSilenceMilliseconds);
    for (Event event; kept_.size() <= kMostEventsKept && trace.next(event);)
      remember(event, trace.line());
    if (kept_.size() > kMostEventsKept) return false;
    for (const auto& [event, line] : kept_) add(box, event, line);
    return true;
  }

  const std::string& file_;
  const TraceOptions& options_;
  bool is_pipe_;
  bool has_perform_ = false;
  std::deque<std::pair<Event, std::uint64_t>> kept_;
};

}  // namespace

CaseResult check_lockstep(const std::string& file, const TraceOptions& options) {
  LineReader lines(file);
  TraceReader trace(lines);
  const LineNames names;
  Lockstep lockstep(options.model, options.window);
  lockstep.set_names(names);
  SecondOpinion second_opinion(file, options);
  std::uint64_t events = 0;
  bool follows = true;
  for (Event event; follows && trace.next(event);) {
    events += event.kind != EventKind::init ? 1 : 0;
    second_opinion.remember(event, trace.line());
    follows = lockstep.observe(event, trace.line());
  }
  if (follows && events == 0) refuse_empty(lines);
  if (follows && options.drained) lockstep.check_drained();

  CaseResult result = result_of(lines, lockstep.finding());
  result.instructions = events;
  if (!follows && lines.unterminated()) {
    result.explanation += "\n  This last line has no end, so it may have been cut off.";
  }
  if (!follows && result.status == Status::failed) second_opinion.add_to(result, lines, trace);
  if (result.status == Status::ok) {
    result.log = fmt::format("{}: OK: {} follows all {} events in lockstep\n", lines.name(),
                             name_of(options.model), events);
  }
  return result;
}

CaseResult check_black_box(const std::string& file, const TraceOptions& options) {
  use_huge_pages();
  LineReader lines(file);
  TraceReader trace(lines);
  BlackBox box(options.model, options.effort);
  std::uint64_t events = 0;
  for (Event event; trace.next(event);) {
    events += event.kind != EventKind::init && event.kind != EventKind::perform ? 1 : 0;
    box.add(event, trace.line());
  }
  if (events == 0) refuse_empty(lines);
  CaseResult result = result_of(lines, box.decide());
  result.instructions = events;
  if (result.status == Status::ok) {
    result.log = fmt::format("{}: OK: some execution of {} gives the values of all {} events\n",
                             lines.name(), name_of(options.model), events);
  }
  return result;
}

void check_axe(const std::string& file, const TraceOptions& options,
               const std::function<void(const CaseResult&)>& judged) {
  use_huge_pages();
  LineReader lines(file);
  AxeReader reader(lines);
  BlackBox box(options.model, options.effort);
  for (std::uint64_t count = 0;; ++count) {
    const std::uint64_t start = lines.line_number();
    CaseResult result;
    try {
      if (!reader.next_trace(box)) {
        if (count == 0) refuse_empty(lines);
        return;
      }
      result = result_of(lines, box.decide());
    } catch (const InputError& error) {
      // Without progress it is the file that is bad, and not one of its traces.
      if (lines.line_number() == start || lines.ended()) throw;
      result = {"", lines.name(), Status::bad_input, "bad-input", error.what()};
    }
    result.name = fmt::format("trace {}", count + 1);
    judged(result);
  }
}

}  // namespace i2e
