#include "i2e/check/trace_check.h"

#include <fmt/format.h>

#include <utility>

#include "i2e/base/input_error.h"
#include "i2e/check/black_box/live/live.h"
#include "i2e/check/lockstep/lockstep.h"
#include "i2e/check/trace/axe_reader.h"
#include "i2e/check/trace/lowering.h"
#include "i2e/check/trace/race_meter.h"

namespace i2e {
namespace {

// A file can be judged at leisure, and so in one stretch unless it is very long.
constexpr std::uint64_t kFileWindow = 1 << 20;

CaseResult result_of(const LineReader& lines, const Finding& finding) {
  CaseResult result = {lines.name(), lines.name(), finding.status, finding.cause};
  result.line = line_of(finding.position);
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

class RunCheck {
 public:
  RunCheck(RunFile& file, const TraceOptions& options)
      : file_(file),
        commits_(file.commits()),
        options_(options),
        box_options_(options.black_box),
        model_(name_of(options.model)),
        races_(!options.black_box.initial_byte) {
    if (commits_ == nullptr) return;
    box_options_.lacks_common_order = commits_->lacks_common_order();
    box_options_.doubt_about = std::bind_front(&riscv::Doubts::about, &file.doubts());
  }

  CaseResult run() {
    using enum TraceOptions::Checker;
    // Lockstep needs performs, and memory that it knows.
    const bool suits_lockstep = is_i2e(options_.model) && commits_ == nullptr &&
                                !box_options_.initial_byte && box_options_.granule == 0;
    if (options_.checker == usual && suits_lockstep) {
      check_in_lockstep();
    } else if (options_.checker == black_box ||
               (options_.checker == usual && commits_ != nullptr)) {
      check_black_box();
    } else {
      check_live();
    }
    result_.instructions = events_;
    if (result_.status == Status::ok) {
      result_.log = fmt::format("{}: OK: {}\n  {}\n", result_.name, result_.log,
                                indented(races_.summary(file_)));
      result_.coverage = {{"reads", races_.reads()},
                          {"reads/of-another-core", races_.foreign_reads()},
                          {"reads/of-another-core/new", races_.fresh_reads()}};
    }
    if (result_.cause == "unwritten-value" && commits_ != nullptr) {
      result_.explanation +=
          "\n  If a device or the simulator writes there, name it with --device; see also "
          "--initial.";
    }
    if (commits_ != nullptr) {
      const std::string counts = indented(commits_->summary());
      result_.status == Status::ok ? result_.log += "  " + counts + "\n"
                                   : result_.explanation += "\n  " + counts;
    }
    if (options_.names_strongest) result_.log += strongest_models();
    return std::move(result_);
  }

 private:
  // False if `take` stopped it.
  template <class Take>
  bool read(Take take) {
    for (Event event; file_.next(event);) {
      const std::uint64_t line = file_.position();
      has_perform_ |= event.kind == EventKind::perform;
      events_ += event.kind != EventKind::init ? 1 : 0;
      races_.observe(event, line);
      if (!take(event, line) || has_wrong_instruction()) return false;
    }
    if (events_ == 0 && obstacle().status == Status::ok) refuse_empty(file_.lines());
    return true;
  }

  bool has_wrong_instruction() const {
    return commits_ != nullptr && commits_->follower().violation().status != Status::ok;
  }
  Finding obstacle() const {
    return commits_ != nullptr ? commits_->follower().obstacle() : Finding();
  }

  void check_in_lockstep() {
    Lockstep lockstep(options_.model,
                      options_.window != 0 ? options_.window : Lockstep::kDefaultWindow);
    lockstep.set_names(kLineNames);
    lockstep.set_reservation(options_.black_box.reservation);
    const bool follows = read([&](const Event& event, std::uint64_t line) {
      if (event.read_is_unknown)
        file_.lines().fail("lockstep needs the value of each read; use --live or --black-box");
      if (!needs_lowering(event)) return lockstep.observe(event, line);
      lower_event(event, options_.model, [&](const Event& one) { lockstep.observe(one, line); });
      return lockstep.finding().status == Status::ok;
    });
    if (follows && options_.drained) lockstep.check_drained();
    result_ = result_of(file_.lines(), lockstep.finding());
    if (result_.status == Status::ok)
      result_.log = fmt::format("{} follows all {} events in lockstep", model_, events_);
    if (!follows && file_.lines().unterminated()) {
      result_.explanation += "\n  This last line has no end, so it may have been cut off.";
    }
    if (!follows && result_.status == Status::failed) add_second_opinion();
  }

  void check_black_box() {
    use_huge_pages();
    BlackBox box(options_.model, box_options_);
    box.set_names(file_);
    read([&](const Event& event, std::uint64_t line) {
      events_ -= event.kind == EventKind::perform ? 1 : 0;
      return box.add(event, line), true;
    });
    conclude(
        has_wrong_instruction() ? BlackBox::Verdict() : box.decide(),
        fmt::format("some execution of {} gives the values of all {} events", model_, events_));
  }

  void check_live() {
    use_huge_pages();
    const bool has_leisure = options_.checker == TraceOptions::Checker::usual && !file_.is_pipe();
    Live live(options_.model,
              options_.window != 0 ? options_.window
              : has_leisure        ? kFileWindow
                                   : Live::kDefaultWindow,
              box_options_);
    live.set_names(file_);
    read([&](const Event& event, std::uint64_t line) { return live.observe(event, line); });
    if (!has_wrong_instruction()) live.finish(options_.drained);
    BlackBox::Verdict verdict = live.verdict();
    // The write that a read saw may be any number of lines away, in another file.
    if (box_options_.lacks_common_order && verdict.finding.status != Status::ok) {
      verdict = verdict_under(options_.model)
                    .value_or(BlackBox::Verdict{{Status::undecided, "window",
                                                 "not decided: these files have no common order, "
                                                 "so --live cannot judge them; leave it out",
                                                 verdict.finding.position}});
    }
    conclude(std::move(verdict), fmt::format("{} allows all {} events", model_, events_));
  }

  void conclude(BlackBox::Verdict verdict, std::string if_ok) {
    if (commits_ != nullptr) {
      if (std::optional<Finding> other = commits_->follower().overrule(verdict.finding))
        verdict = {std::move(*other)};
    }
    const LineReader& lines = file_.lines(verdict.finding.position);
    result_ = result_of(lines, std::move(verdict));
    if (result_.status == Status::ok) result_.log = std::move(if_ok);
    if (result_.status == Status::failed && !has_wrong_instruction()) say_if_riscv_allows();
  }

  // Nothing if the events cannot be had again.
  std::optional<BlackBox::Verdict> verdict_under(Model model) {
    BlackBox box(model, box_options_);
    box.set_names(file_);
    if (!file_.again([&](const Event& event, std::uint64_t line) {
          has_perform_ |= event.kind == EventKind::perform;
          box.add(event, line);
        })) {
      return std::nullopt;
    }
    return box.decide();
  }

  void add_second_opinion() {
    std::optional<BlackBox::Verdict> verdict = verdict_under(options_.model);
    if (!verdict) {
      result_.explanation +=
          "\n  To learn whether the values or only the order of the events is at "
          "fault, check the whole trace with --black-box.";
    } else if (verdict->finding.status == Status::failed) {
      result_.explanation += "\n  Black-box agrees, so no timing of the monitor explains it:\n  " +
                             indented(verdict->finding.text);
      result_.picture = std::move(verdict->picture);
      say_if_riscv_allows();
    } else if (verdict->finding.status == Status::ok) {
      result_.black_box_accepts = true;
      result_.explanation += fmt::format(
          "\n  Black-box accepts the same events: some execution of {} gives these values.\n  {}",
          model_,
          has_perform_ ? "There are two possible causes. The design may have broken this rule "
                         "where no core\n"
                         "  happened to see it, or the monitor's timing may be wrong. To tell them "
                         "apart, find these\n"
                         "  lines in the waveform: if memory was read and written in this order, "
                         "it is the design.\n"
                         "  Or run longer under --live, which ignores timing: a failure there is "
                         "the design's."
                       : "The trace has no `perform`, which lockstep needs. If the bench cannot "
                         "see them, use --live or --black-box.");
    }
  }

  void say_if_riscv_allows() {
    if (!is_i2e(options_.model)) return;
    const std::optional<BlackBox::Verdict> verdict = verdict_under(Model::rvwmo);
    if (!verdict || verdict->finding.status != Status::ok) return;
    result_.explanation += fmt::format(
        "\n  RVWMO allows these values, and {} is stricter. To judge a RISC-V core, use --model "
        "rvwmo or ztso.",
        model_);
  }

  // Within each family, a model allows all that the one before it does.
  std::string strongest_models() {
    using enum Model;
    const auto first_to_fit = [&](std::initializer_list<Model> family) {
      std::string undecided;
      for (const Model model : family) {
        const std::optional<BlackBox::Verdict> verdict = verdict_under(model);
        const Status status = verdict ? verdict->finding.status : Status::undecided;
        if (status == Status::ok) return std::string(name_of(model)) + undecided;
        if (status != Status::failed)
          undecided += fmt::format(" ({} is not decided)", name_of(model));
      }
      return "none" + undecided;
    };
    return fmt::format(
        "  strongest I2E model that fits: {}\n  strongest RISC-V model that fits: {}\n",
        first_to_fit({sc, tso, pso, wmm_d, wmm, wmm_s}), first_to_fit({ztso, rvwmo}));
  }

  RunFile& file_;
  const CommitLogReader* commits_;
  const TraceOptions& options_;
  BlackBoxOptions box_options_;
  std::string_view model_;
  RaceMeter races_;
  std::uint64_t events_ = 0;
  bool has_perform_ = false;
  CaseResult result_;
};

}  // namespace

CaseResult check_run(RunFile& file, const TraceOptions& options) {
  return RunCheck(file, options).run();
}

void check_axe(LineReader& lines, const TraceOptions& options,
               const std::function<void(const CaseResult&)>& judged) {
  use_huge_pages();
  AxeReader reader(lines, options.ignores_timestamps);
  BlackBox box(options.model, options.black_box);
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
