#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <string>

#include "i2e/check/trace/commit_log.h"
#include "i2e/check/trace/trace_reader.h"

namespace i2e {

enum class FileFormat : std::uint8_t { events, commits, axe, log };

// By the first line that only one format has. Axe's is never guessed. It takes no line that the
// format's reader needs. Throws InputError where no line fits.
FileFormat guess_format(LineReader& lines);

// The events of a trace or a commit log, which can be gone through again for a second opinion.
class RunFile {
 public:
  struct Reading {
    FileFormat format = FileFormat::events;
    riscv::Devices devices;
    unsigned xlen = 0;
    bool keeps_all = false;  // of a pipe, for again()
  };

  // `lines` reads `path`, and must outlive this object.
  RunFile(std::string path, LineReader& lines, Reading reading);

  // False at the end, or at an obstacle. Throws InputError.
  bool next(Event& event);
  const LineReader& lines() const { return lines_; }
  bool is_pipe() const { return is_pipe_; }
  bool is_commit_log() const { return commits_.has_value(); }
  Finding obstacle() const { return commits_ ? commits_->obstacle() : Finding(); }

  // Goes through all events, those not read yet too. False if there are too many to be worth it,
  // or one is malformed.
  bool again(const std::function<void(const Event&, std::uint64_t line)>& take);

 private:
  std::string path_;
  LineReader& lines_;
  Reading reading_;
  bool is_pipe_;
  TraceReader trace_;
  std::optional<CommitLogReader> commits_;
  std::deque<std::pair<Event, std::uint64_t>> kept_;
};

}  // namespace i2e
