#pragma once

#include <memory>
#include <string>
#include <vector>

#include "i2e/check/trace/commits/tracer.h"
#include "i2e/riscv/follow/follower.h"

namespace i2e {

// A position in a run of several files.
inline constexpr unsigned kLineBits = 40;
constexpr std::size_t file_of(std::uint64_t position) { return position >> kLineBits; }
constexpr std::uint64_t line_of(std::uint64_t position) {
  return position % (std::uint64_t{1} << kLineBits);
}

// The events of one run, from the logs of what its harts retired, among whatever else was printed.
// Where the files do not name different harts, each is one.
class CommitLogReader {
 public:
  struct Options {
    unsigned xlen = 0;         // 0: as the log shows
    bool takes_turns = false;  // among files with no times; else each is read to its end
  };

  // `files` and `system` must outlive it. It and next() throw InputError for a damaged record.
  CommitLogReader(const std::vector<LineReader*>& files, riscv::System& system, Options options);

  bool next(Event& event) {
    if (taken_ == events_.size() && !read_instruction()) return false;
    event = events_[taken_++];
    return true;
  }
  // Of the last event.
  std::uint64_t position() const { return position_; }

  const riscv::Follower& follower() const { return follower_; }
  bool lacks_common_order() const { return files_.size() > 1 && !has_times_; }
  // How many lines were read and skipped, and as what.
  std::string summary() const;

 private:
  struct File {
    LineReader* lines;
    const commits::Format* format = nullptr;
    std::unique_ptr<commits::Tracer> tracer;
    riscv::Retirement* record = nullptr;  // its next
    std::optional<CoreId> hart;           // that its first record names
    std::uint64_t read = 0;
    bool has_ended = false;
  };

  void advance(File& file);
  bool read_instruction();
  CoreId hart_for(std::size_t file, const riscv::Retirement& record);

  std::vector<File> files_;
  Options options_;
  riscv::Follower follower_;
  bool has_times_ = true;
  bool names_harts_ = true;
  std::vector<std::size_t> files_by_hart_;
  std::size_t turn_ = 0;
  bool has_taken_ = false;  // the record of that file
  std::vector<Event> events_;
  std::size_t taken_ = 0;
  std::uint64_t position_ = 0;
  std::string plain_line_;
};

}  // namespace i2e
