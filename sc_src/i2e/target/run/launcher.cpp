#include "i2e/target/run/launcher.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "i2e/base/input_error.h"
#include "i2e/base/text.h"
#include "i2e/program/semantics.h"
#include "i2e/target/image/translator.h"

namespace i2e::target {
namespace {

// A trial may take this many times as long as one with no race in it.
constexpr double kRacingFactor = 8;
constexpr double kLeastStart = 0.05;  // seconds

std::string shown(std::string_view text) {
  std::string plain;
  for (const char c : trim(text))
    plain += c == '\n' ? "\n    " : std::string(1, c < ' ' || c > '~' ? '?' : c);
  return plain;
}

bool timed_out(const Output& output) { return output.ending && output.ending->timed_out; }

// Empty if it ended well.
std::string bad_ending(const Output& output) {
  if (!output.ending) return "";
  const Ending& ending = *output.ending;
  if (ending.timed_out)
    return "the program finished, but the command did not end; is 'finish' right?";
  if (ending.signal != 0)
    return fmt::format("the command ended with signal {} ({})", ending.signal,
                       strsignal(ending.signal));
  return ending.code == 0 ? "" : fmt::format("the command ended with exit code {}", ending.code);
}

// Whether a wrong target file would explain the trap. If not, the design went astray.
bool is_misdescribed(Word cause, std::uint32_t bits) {
  constexpr std::uint32_t kUnimp = 0xc0001073;
  constexpr Word kFirstPageFault = 12, kLastPageFault = 15;
  return bits != kUnimp && (cause < kFirstPageFault || cause > kLastPageFault);
}

void locate(const Image& image, const Task& task, std::size_t index, Answer& answer) {
  const Layout& layout = *task.layout;
  answer.arena = image.arena;
  for (CoreId thread = 0; thread < layout.threads(); ++thread) {
    for (Pc pc = 0; layout.instruction_at(code_address(thread, pc)); ++pc) {
      answer.code_addresses[image.labels.at(code_label(site_name(index), thread, pc))] =
          code_address(thread, pc);
    }
  }
}

}  // namespace

double cost_of(std::span<const Task> tasks) {
  std::uint64_t cost = 0;
  for (const Task& task : tasks) cost += task.layout->round_cost() * task.trial.rounds;
  return static_cast<double>(cost);
}

Launcher::Launcher(const Target& target, Offline offline)
    : target_(target), offline_(std::move(offline)), dead_(target.first_trouble) {
  if (!offline_.outputs.empty()) stored_.emplace(target, offline_.outputs);
}

std::vector<Answer> Launcher::run(std::span<const Task> tasks) {
  if (dead_.status != Status::ok) return {{.trouble = dead_, .blame = Answer::Blame::target}};
  std::optional<Image> image;
  while (!(image = build_image(target_, tasks))) {
    if (tasks.size() == 1) {
      throw InputError(
          tasks[0].layout->program().file, 0,
          fmt::format("it is too large for {}: for its RAM, or for the reach of a branch",
                      target_.name));
    }
    tasks = tasks.first(tasks.size() / 2);
  }
  if (!offline_.images.empty()) {
    write_image(target_, *image, offline_.images);
    return std::vector<Answer>(tasks.size());
  }
  return answers_of(*image, tasks, output_of(*image, tasks));
}

Output Launcher::output_of(const Image& image, std::span<const Task> tasks) {
  if (stored_) return stored_->of(image);
  constexpr double kUsualTimeout = 60, kMargin = 8, kNever = 1e9;
  timeout_ = target_.timeout.value_or(
      !target_.bench.empty()
          ? kNever
          : std::max(kUsualTimeout,
                     std::ceil(kMargin * (target_.speed.start +
                                          target_.speed.instruction * cost_of(tasks)))));
  const double usual = start_seconds_ + seconds_per_cost_ * cost_of(tasks);
  const bool hurries = patience != 0 && start_seconds_ > 0;
  Output output = run_command(
      target_, image,
      {tasks[0].trial.seed, tasks[0].layout->threads(),
       hurries ? std::min(timeout_, patience * usual) : timeout_, cycles_for(tasks), wave});
  last_seconds = output.ending->seconds;
  if (!timed_out(output))
    seconds_per_cost_ = std::max(0.8 * seconds_per_cost_,
                                 (output.ending->seconds - start_seconds_) / cost_of(tasks));
  return output;
}

// For the longest trial. Setting a location up and reading it back cost instructions too.
std::uint64_t Launcher::cycles_for(std::span<const Task> tasks) const {
  constexpr std::uint64_t kFullPatience = 20, kBetweenTrials = 400, kLoneStore = 3 << 20;
  std::uint64_t longest = 0;
  for (const auto& [layout, trial] : tasks) {
    const std::uint64_t work =
        (layout->round_cost() + 4 * layout->row_size(0)) * trial.rounds + kBetweenTrials;
    const bool waits_long = layout->program().loops == Program::Loops::long_waits;
    longest = std::max(longest, work * target_.cycles_per_instruction *
                                        (patience != 0 ? patience : kFullPatience) / 2 +
                                    (waits_long ? kLoneStore : 0));
  }
  return longest;
}

// For a task whose records are not all there, of a command that ended by itself.
Answer Launcher::unanswered(const Image& image, const Output& output, bool are_lost) const {
  using enum Answer::Blame;
  const Finding& ending = output.bench.ending;
  if (ending.cause == "hang" && output.runs[0].empty())
    return {.trouble = broken("silent-target", "no hart gets through the start-up code", output),
            .blame = target,
            .is_stuck = true};
  if (ending.status != Status::ok && !are_lost) {
    return {.trouble = {ending.status, ending.cause,
                        (ending.cause == "hang" ? "the harts hang: "
                                                : "the design stops the simulation: ") +
                            ending.text},
            .is_stuck = ending.cause == "hang"};
  }
  // Nothing but the design lies between a hart and a bench.
  if (output.is_spoiled || output.bench.cycles != 0) {
    return {.trouble = {Status::failed, "spoiled-buffer",
                        "a hart's results come out other than it stored them, in a buffer that no "
                        "other hart touches"},
            .blame = runtime};
  }
  return {.trouble = missing_results(image, output, are_lost), .blame = target};
}

std::vector<Answer> Launcher::answers_of(const Image& image, std::span<const Task> tasks,
                                         const Output& output) {
  const unsigned threads = tasks[0].layout->threads();
  std::vector<Answer> answers;
  for (std::size_t index = 0; index < tasks.size(); ++index) {
    const Task& task = tasks[index];
    Answer& answer = answers.emplace_back(Answer{.words = std::vector<std::vector<Word>>(threads)});
    locate(image, task, index, answer);
    // The first thread to report a trial goes on to set up the next.
    const std::uint64_t breached =
        (std::max<std::uint64_t>(output.bench.breach.position, 1) - 1) / threads;
    if (index == std::min(breached, tasks.size() - 1))
      (answer.breach = output.bench.breach).position = 0;
    for (const RecordReader::Records& records : output.runs) {
      unsigned thread = 0;
      for (; thread < threads; ++thread) {
        const auto found = records.find(serial_of(index, thread, threads));
        if (found == records.end()) break;
        const std::vector<Word>& words = found->second.words;
        if (found->second.is_trap) {
          if (!words.empty() && to_signed(words.back(), 4) < 0)
            continue;  // it starved for another's trap
          answer = {.trouble = trap_finding(image, found->second, task, thread), .is_trap = true};
          return answers;
        }
        if (words.size() != Word{task.trial.rounds} * task.layout->row_size(thread)) break;
        answer.words[thread].append_range(words);
      }
      if (thread == threads) continue;
      // Threads report in turn, so a later record shows that this one was sent.
      const bool are_lost = records.lower_bound(serial_of(index, thread, threads)) != records.end();
      if (are_lost || output.damaged != 0 || output.is_spoiled || !timed_out(output)) {
        answer = unanswered(image, output, are_lost);
        if (are_lost) break;
        return answers;
      }
      answer = {.trouble = time_out(task, output)};
      answer.is_stuck = answer.trouble.status != Status::undecided;
      if (answer.trouble.status != Status::failed) answer.blame = Answer::Blame::target;
      const bool is_anywhere = records.empty() && tasks.size() > 1 &&
                               (patience == 0 || tasks.front().layout != tasks.back().layout);
      return is_anywhere && dead_.status == Status::ok ? run_singly(tasks) : answers;
    }
  }
  if (const std::string how = bad_ending(output); !how.empty()) {
    for (Answer& answer : answers) answer.trouble = broken("command-failed", how, output);
    if (timed_out(output) && patience == 0) dead_ = answers[0].trouble;
  }
  return answers;
}

// For a target that says nothing until its end.
std::vector<Answer> Launcher::run_singly(std::span<const Task> tasks) {
  std::vector<Answer> answers;
  for (const Task& task : tasks) {
    answers.push_back(run({&task, 1})[0]);
    if (answers.back().trouble.status != Status::ok) return answers;
  }
  for (Answer& answer : answers) answer.trouble = too_slow();
  return answers;
}

Finding Launcher::time_out(const Task& task, const Output& output) {
  Finding hang = {Status::failed, "hang",
                  "the harts hang: they never finish this program, though they finish the same "
                  "image with the race left out"};
  if (!target_.bench.empty()) return too_slow();
  // The image counts such a wait itself, and a legal one may be a million cycles long.
  if (task.layout->program().loops == Program::Loops::long_waits) return too_slow();
  if (patience != 0 && start_seconds_ > 0) return hang;

  const unsigned threads = task.layout->threads();
  const std::size_t started = output.runs.back().size();
  if (started != 0 && started < threads)
    return late_hart((first_hart(target_, task) + started) % target_.harts, threads, output);
  const Output idle = run_command(target_, *build_image(target_, {&task, 1}, false),
                                  {task.trial.seed, threads, timeout_});
  if (idle.runs.back().size() < std::size_t{2} * threads) return stuck_outside_race(task, idle);
  // Between two records lies one trial. Without records, the command's start counts too.
  const double idle_trial = started == 0 ? idle.ending->seconds : idle.ending->longest_quiet;
  const double trial = std::max(kRacingFactor * idle_trial, 3 * output.ending->longest_quiet);
  start_seconds_ = std::max(idle.ending->seconds - (started == 0 ? 0 : idle_trial), kLeastStart);
  const double usual_trial = std::max(2 * idle_trial, output.ending->longest_quiet);
  seconds_per_cost_ = usual_trial / cost_of({&task, 1});
  return output.ending->last_quiet > trial ? hang : too_slow();
}

// A cache may hang on the mere setting up of a program's locations. An empty program tells that
// from a target that runs nothing.
Finding Launcher::stuck_outside_race(const Task& task, const Output& idle) {
  const unsigned threads = task.layout->threads();
  Program nothing;
  nothing.threads.resize(threads);
  const Layout layout(nothing, target_.isa);
  const Task empty = {&layout, task.trial};
  const Output bare = run_command(target_, *build_image(target_, {&empty, 1}, false),
                                  {task.trial.seed, threads, timeout_});
  if (bare.runs.back().size() < std::size_t{2} * threads) {
    return dead_ = broken(
               "silent-target",
               fmt::format(
                   "within {} s the command does not finish even a program with no race in it; "
                   "are the addresses, 'harts' and 'timeout' right?",
                   timeout_),
               bare);
  }
  const double pace = bare.ending->seconds / cost_of({&empty, 1});
  if (idle.ending->last_quiet < kRacingFactor * pace * cost_of({&task, 1})) return too_slow();
  start_seconds_ = std::max(bare.ending->seconds, kLeastStart);
  seconds_per_cost_ = pace;
  return {Status::failed, "hang",
          "the harts hang: they finish an empty program, but not even the writing and reading of "
          "this one's locations"};
}

// A hart that does start when it is alone is there, and the others keep it from it.
Finding Launcher::late_hart(unsigned hart, unsigned threads, const Output& output) {
  Program nothing;
  nothing.threads.resize(1);
  const Layout layout(nothing, target_.isa);
  const Task task = {&layout, {.seed = hart}};
  if (first_hart(target_, task) == hart) {
    const Output alone =
        run_command(target_, *build_image(target_, {&task, 1}, false), {hart, 1, timeout_});
    if (alone.runs.back().size() == 2) {
      start_seconds_ = std::max(threads * alone.ending->seconds, kLeastStart);
      if (output.ending->last_quiet < kRacingFactor * start_seconds_) return too_slow();
      return {Status::failed, "hang",
              fmt::format("the harts hang: hart {} starts when it is alone, but not among {} that "
                          "poll one word for their turn",
                          hart, threads)};
    }
  }
  return broken("silent-target",
                fmt::format("hart {} did not start within the time-out; is 'harts' right?", hart),
                output);
}

Finding Launcher::too_slow() const {
  return {Status::undecided, "timeout",
          fmt::format("{}: the command was ended after {} s, and may only be slow; raise 'timeout' "
                      "or lower 'batch'",
                      target_.name, timeout_)};
}

Finding Launcher::missing_results(const Image& image, const Output& output, bool are_lost) const {
  const bool is_garbled = are_lost || (output.damaged != 0 && !output.runs[0].empty());
  if (stored_ && !is_garbled) {
    return {Status::undecided, "no-output",
            fmt::format("{} has {} of {}", offline_.outputs,
                        output.runs[0].empty() ? "no output"
                                               : "only the start of the output: a hang would cut "
                                                 "it short, and so would an early stop",
                        file_stem(image))};
  }
  const std::string how = timed_out(output) ? "" : bad_ending(output);
  if (!how.empty() && !are_lost) return broken("command-failed", how, output);
  if (is_garbled || output.damaged != 0) {
    return broken(
        "garbled-output",
        "the results are damaged: bytes were lost or changed, or other text came between them",
        output);
  }
  return broken("no-results",
                output.runs[0].empty() ? "the command ended, and gave no results of this program"
                                       : "the command ended before the program did; a limit on "
                                         "cycles would do that, also to a design that hangs",
                output);
}

Finding Launcher::trap_finding(const Image& image, const Record& record, const Task& task,
                               unsigned thread) const {
  constexpr std::array kCauses = {"instruction address misaligned",
                                  "instruction access fault",
                                  "illegal instruction; is 'isa' right?",
                                  "breakpoint",
                                  "load address misaligned",
                                  "load access fault",
                                  "store or AMO address misaligned",
                                  "store or AMO access fault",
                                  "",
                                  "",
                                  "",
                                  "",
                                  "instruction page fault",
                                  "load page fault",
                                  "",
                                  "store or AMO page fault"};
  std::vector<Word> words = record.words;
  words.resize(4);
  if (const std::vector<Source>& sources = task.layout->program().threads[thread].source;
      words[3] - 1 < sources.size()) {
    const Source& loop = sources[words[3] - 1];
    return {Status::failed, "starvation",
            fmt::format(
                "P{} starves: it never leaves the loop that starts with `{}`, line {}, though {}",
                thread, loop.text, loop.line,
                loop.text.starts_with("lr") ? "some SC of a constrained loop must succeed"
                                            : "a store must reach a hart that waits for it")};
  }
  const Word at = words[1] - image.base;
  std::uint32_t bits = 0;
  if (at < image.bytes.size() - 4) std::memcpy(&bits, &image.bytes[at], 4);
  const riscv::Encoding* const encoding = riscv::find_encoding(bits);
  return {is_misdescribed(words[0], bits) ? Status::bad_input : Status::failed, "trap",
          fmt::format("{}: P{} of {} traps at {:#x}{}: mcause {}{}, mtval {:#x}", target_.name,
                      thread, task.layout->program().file, words[1],
                      encoding == nullptr ? "" : fmt::format(", a {}", encoding->name), words[0],
                      words[0] < kCauses.size() && *kCauses[words[0]] != 0
                          ? fmt::format(" ({})", kCauses[words[0]])
                          : "",
                      words[2])};
}

Finding Launcher::broken(const char* cause, const std::string& what, const Output& output) const {
  std::string text = fmt::format("{}: {}", stored_ ? offline_.outputs : target_.name, what);
  if (!output.last_noise.empty()) text += "\n  its last other line: " + shown(output.last_noise);
  if (output.ending && !trim(output.ending->errors).empty())
    text += "\n  its standard error: " + shown(output.ending->errors);
  return {Status::bad_input, cause, text};
}

}  // namespace i2e::target
