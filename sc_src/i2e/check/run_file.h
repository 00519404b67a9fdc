#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <string>

#include "i2e/check/trace/commits/commit_log.h"
#include "i2e/check/trace/trace_reader.h"

namespace i2e {

enum class FileFormat : std::uint8_t { events, commits, axe, log };

// Plain or compressed. "-" is standard input.
std::unique_ptr<LineReader> open_lines(const std::string& path);

// By the first line that only one format has. Axe's is never guessed. It takes no line that the
// format's reader needs. Throws InputError where no line fits.
FileFormat guess_format(LineReader& lines);

// The events of a trace, or of a run's commit logs, which can be gone through again for a second
// opinion. It names a position by its line, and by its file where there are several.
class RunFile final : public Names {
 public:
  struct Reading {
    FileFormat format = FileFormat::events;
    riscv::System system;
    CommitLogReader::Options commits;
    bool keeps_all = false;  // of a pipe, for again()
  };

  // The readers must outlive this object. Only commit logs may be several.
  RunFile(std::vector<LineReader*> files, Reading reading);

  // False at the end. Throws InputError.
  bool next(Event& event);
  // Of the last event.
  std::uint64_t position() const {
    return commits_ ? commits_->position() : files_[0]->line_number();
  }
  std::string position(std::uint64_t at) const override;
  const LineReader& lines(std::uint64_t at = 0) const { return *files_[file_of(at)]; }
  bool is_pipe() const { return is_pipe_; }
  // Null for a trace.
  const CommitLogReader* commits() const { return commits_ ? &*commits_ : nullptr; }
  const riscv::Doubts& doubts() const { return *reading_.system.doubts; }

  // Goes through all events, those not read yet too. False if there are too many to be worth it,
  // or one is malformed.
  bool again(const std::function<void(const Event&, std::uint64_t position)>& take);

 private:
  std::vector<LineReader*> files_;
  const Reading given_;
  Reading reading_;  // with what the run has shown
  bool is_pipe_ = false;
  TraceReader trace_;
  std::optional<CommitLogReader> commits_;
  std::deque<std::pair<Event, std::uint64_t>> kept_;
};

}  // namespace i2e
