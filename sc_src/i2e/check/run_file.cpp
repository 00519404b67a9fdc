#include "i2e/check/run_file.h"

#include <filesystem>

#include "i2e/base/input_error.h"
#include "i2e/base/text.h"
#include "i2e/program/hardware_log.h"

namespace i2e {
namespace {

// A file is read again; a pipe's events are kept.
constexpr std::uint64_t kMostEventsReread = 1 << 22;
constexpr std::uint64_t kMostEventsKept = 1 << 17;
constexpr int kPipeSilenceMilliseconds = 500;

}  // namespace

FileFormat guess_format(LineReader& lines) {
  std::string_view line;
  do {
    if (!lines.next(line)) return FileFormat::events;
  } while (trim(line).empty() || trim(line).starts_with('#'));
  const auto starts_other = [&] { return starts_commit_log(line) || starts_log(line); };
  if (!starts_other()) {
    try {
      Event event;
      lines.put_back(line);
      TraceReader(lines).next(event);
    } catch (const InputError&) {
      // A console may print a while before a log starts.
      constexpr unsigned kMostNoise = 2000;
      bool found = false;
      lines.give_up_after(kPipeSilenceMilliseconds);
      try {
        while (!found && lines.line_number() < kMostNoise && lines.next(line))
          found = starts_other();
      } catch (const InputError&) {
        // The first line's fault is the one to report.
      }
      if (!found) throw;
      lines.give_up_after(-1);
    }
  }
  lines.put_back(line);
  return starts_commit_log(line) ? FileFormat::commits
         : starts_log(line)      ? FileFormat::log
                                 : FileFormat::events;
}

RunFile::RunFile(std::string path, LineReader& lines, Reading reading)
    : path_(std::move(path)), lines_(lines), reading_(std::move(reading)), trace_(lines) {
  std::error_code error;
  is_pipe_ = path_ == "-" || !std::filesystem::is_regular_file(path_, error);
  if (reading_.format == FileFormat::commits)
    commits_.emplace(lines, reading_.devices, reading_.xlen);
}

bool RunFile::next(Event& event) {
  if (!(commits_ ? commits_->next(event) : trace_.next(event))) return false;
  if (is_pipe_ && (reading_.keeps_all || kept_.size() <= kMostEventsKept))
    kept_.emplace_back(event, lines_.line_number());
  return true;
}

bool RunFile::again(const std::function<void(const Event&, std::uint64_t)>& take) try {
  const auto is_too_many = [&](std::uint64_t count, std::uint64_t most) {
    return !reading_.keeps_all && count > most;
  };
  Event event;
  if (!is_pipe_) {
    LineReader lines(path_);
    RunFile file(path_, lines, reading_);
    for (std::uint64_t count = 1; file.next(event); ++count) {
      if (is_too_many(count, kMostEventsReread)) return false;
      take(event, lines.line_number());
    }
    return file.obstacle().status == Status::ok;
  }
  // A store that explains a load may come later, so a prefix will not do. But a simulator that is
  // still running must not hold the verdict back.
  lines_.give_up_after(kPipeSilenceMilliseconds);
  while (!is_too_many(kept_.size(), kMostEventsKept) && next(event)) {
  }
  if (is_too_many(kept_.size(), kMostEventsKept) || obstacle().status != Status::ok) return false;
  for (const auto& [kept, line] : kept_) take(kept, line);
  return true;
} catch (const InputError&) {
  // A verdict on the earlier lines stands, whatever is wrong with a later one.
  return false;
}

}  // namespace i2e
