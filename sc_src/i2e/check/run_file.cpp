#include "i2e/check/run_file.h"

#include <fmt/format.h>

#include <filesystem>

#include "i2e/base/input_error.h"
#include "i2e/base/text.h"
#include "i2e/check/unpack.h"
#include "i2e/program/hardware_log.h"

namespace i2e {
namespace {

// A file is read again; a pipe's events are kept.
constexpr std::uint64_t kMostEventsReread = 1 << 22;
constexpr std::uint64_t kMostEventsKept = 1 << 17;
constexpr int kPipeSilenceMilliseconds = 500;

// Throws InputError unless it is one. It stays the next line.
void require_event(LineReader& lines, std::string_view line) {
  Event event;
  lines.put_back(line);
  TraceReader(lines).next(event);
  lines.drop_kept();
  lines.put_back(line);
}

}  // namespace

std::unique_ptr<LineReader> open_lines(const std::string& path) {
  auto lines = std::make_unique<LineReader>(path);
  lines->unpack_with(unpacker_for);
  return lines;
}

FileFormat guess_format(LineReader& lines) {
  std::string_view line;
  // Whisper starts each line as a comment, and so does Questa. But a trace may quote a few.
  constexpr std::uint64_t kLongestQuote = 100;
  std::uint64_t first_record = 0;
  bool has_more = false;
  while ((has_more = lines.next(line)) && (trim(line).empty() || trim(line).starts_with('#'))) {
    if (first_record == 0) lines.keep(line);
    if (first_record == 0 && commits::find_format(lines, line) != nullptr)
      first_record = lines.line_number();
    if (first_record != 0 && lines.line_number() > first_record + kLongestQuote)
      return lines.put_back_kept(), FileFormat::commits;
  }
  if (!has_more)
    return first_record == 0 ? FileFormat::events : (lines.put_back_kept(), FileFormat::commits);
  const auto other_format = [&]() -> std::optional<FileFormat> {
    if (starts_log(line)) return FileFormat::log;
    return commits::find_format(lines, line) != nullptr ? std::optional(FileFormat::commits)
                                                        : std::nullopt;
  };
  try {
    return require_event(lines, line), FileFormat::events;
  } catch (const InputError&) {
    if (first_record != 0) return lines.put_back_kept(), FileFormat::commits;
    // A console may print a while before a log starts.
    constexpr unsigned kMostNoise = 100'000;
    const auto has_next = [&] {
      try {
        return lines.line_number() < kMostNoise && lines.next(line);
      } catch (const InputError&) {
        return false;  // the first line's fault is the one to report
      }
    };
    lines.give_up_after(kPipeSilenceMilliseconds);
    std::optional<FileFormat> format;
    while (lines.keep(line), !(format = other_format())) {
      if (!has_next()) throw;
    }
    lines.give_up_after(-1);
    // What looked like noise may be a damaged record.
    format == FileFormat::commits ? lines.put_back_kept()
                                  : (lines.drop_kept(), lines.put_back(line));
    return *format;
  }
}

RunFile::RunFile(std::vector<LineReader*> files, Reading reading)
    : files_(std::move(files)), given_(reading), reading_(std::move(reading)), trace_(*files_[0]) {
  for (const LineReader* const lines : files_) {
    std::error_code error;
    is_pipe_ |= lines->name() == "-" || !std::filesystem::is_regular_file(lines->name(), error);
  }
  if (reading_.format == FileFormat::commits)
    commits_.emplace(files_, reading_.system, reading_.commits);
}

bool RunFile::next(Event& event) {
  if (!(commits_ ? commits_->next(event) : trace_.next(event))) return false;
  if (is_pipe_ && (reading_.keeps_all || kept_.size() <= kMostEventsKept))
    kept_.emplace_back(event, position());
  return true;
}

std::string RunFile::position(std::uint64_t at) const {
  return files_.size() == 1 ? kLineNames.position(at)
                            : fmt::format("{}:{}", lines(at).name(), line_of(at));
}

bool RunFile::again(const std::function<void(const Event&, std::uint64_t)>& take) try {
  const auto is_too_many = [&](std::uint64_t count, std::uint64_t most) {
    return !reading_.keeps_all && count > most;
  };
  Event event;
  if (!is_pipe_) {
    std::vector<std::unique_ptr<LineReader>> opened;
    std::vector<LineReader*> readers;
    readers.reserve(files_.size());
    for (const LineReader* const lines : files_)
      readers.push_back(opened.emplace_back(open_lines(lines->name())).get());
    // It shares the doubts, which then cover all of the run.
    Reading reading = given_;
    reading.commits.takes_turns = false;
    RunFile file(readers, reading);
    for (std::uint64_t count = 1; file.next(event); ++count) {
      if (is_too_many(count, kMostEventsReread)) return false;
      take(event, file.position());
    }
    return !file.commits_ || file.commits_->follower().obstacle().status == Status::ok;
  }
  // A store that explains a load may come later, so a prefix will not do. But a simulator that is
  // still running must not hold the verdict back.
  for (LineReader* const lines : files_) lines->give_up_after(kPipeSilenceMilliseconds);
  while (!is_too_many(kept_.size(), kMostEventsKept) && next(event)) {
  }
  if (is_too_many(kept_.size(), kMostEventsKept) ||
      (commits_ && commits_->follower().obstacle().status != Status::ok))
    return false;
  for (const auto& [kept, line] : kept_) take(kept, line);
  return true;
} catch (const InputError&) {
  // A verdict on the earlier lines stands, whatever is wrong with a later one.
  return false;
}

}  // namespace i2e
