#include "i2e/check/trace/commits/commit_log.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "i2e/base/input_error.h"

namespace i2e {

CommitLogReader::CommitLogReader(const std::vector<LineReader*>& files, riscv::System& system,
                                 Options options)
    : options_(options), follower_(system) {
  std::set<CoreId> harts;
  for (LineReader* const lines : files) {
    File& file = files_.emplace_back(File{lines});
    advance(file);
    if (file.record == nullptr) {
      // A hart whose log is lost would make others' loads look wrong.
      if (files.size() > 1)
        throw InputError(lines->name(), 0, "this is no commit log, or one of no instruction");
      continue;
    }
    file.hart = file.record->core;
    names_harts_ &= harts.insert(file.record->core).second;
    has_times_ &= file.record->time != kAbsent;
  }
}

void CommitLogReader::advance(File& file) {
  for (std::string_view line; !file.tracer || (file.record = file.tracer->next()) == nullptr;) {
    if (file.has_ended) return;
    if (!file.lines->next(line)) {
      file.has_ended = true;
      if (file.tracer) file.tracer->finish(*file.lines);
      continue;
    }
    if (!file.tracer) {
      file.lines->keep(line);
      if (file.format = commits::find_format(*file.lines, line); file.format == nullptr) continue;
      file.tracer = file.format->make();
      file.tracer->given_xlen = options_.xlen;
      // What looked like noise may be a damaged record.
      file.lines->put_back_kept();
      continue;
    }
    file.read +=
        file.tracer->take({*file.lines, commits::without_colours(line, plain_line_)}) ? 1 : 0;
  }
}

bool CommitLogReader::read_instruction() {
  events_.clear();
  taken_ = 0;
  while (events_.empty()) {
    if (std::exchange(has_taken_, true)) advance(files_[turn_]);
    if (files_.size() > 1) {
      // A file that has ended comes last.
      const auto rank = [&](const File& file) {
        return file.record == nullptr ? kAbsent
               : has_times_           ? file.record->time
               : options_.takes_turns ? file.read
                                      : 0;
      };
      turn_ = std::ranges::min_element(files_, {}, rank) - files_.begin();
    }
    const File& file = files_[turn_];
    if (file.record == nullptr) return false;
    riscv::Retirement& record = *file.record;
    if (files_.size() > 1) record.core = hart_for(turn_, record);
    position_ = record.position |= std::uint64_t{turn_} << kLineBits;
    if (const std::string_view fault = follower_.follow(record, events_); !fault.empty()) {
      const bool is_cut =
          file.lines->unterminated() && file.lines->line_number() == line_of(position_);
      throw InputError(file.lines->name(), line_of(position_),
                       fmt::format("{}{}", fault,
                                   is_cut ? " (this last line has no end: was it cut off?)" : ""));
    }
  }
  return true;
}

CoreId CommitLogReader::hart_for(std::size_t file, const riscv::Retirement& record) {
  const auto refuse = [&](const std::string& cause) {
    throw InputError(files_[file].lines->name(), record.position, cause);
  };
  if (!names_harts_) {
    if (record.core != files_[file].hart)
      refuse(
          "several files start with the same hart, so each counts as one; but this one has a "
          "second");
    return file;
  }
  if (record.core >= files_by_hart_.size()) files_by_hart_.resize(record.core + 1, files_.size());
  const std::size_t owner = std::exchange(files_by_hart_[record.core], file);
  if (owner != file && owner != files_.size())
    refuse(fmt::format("hart {} is in {} too", record.core, files_[owner].lines->name()));
  return record.core;
}

std::string CommitLogReader::summary() const {
  std::uint64_t read = 0, all = 0;
  std::string formats;
  for (const File& file : files_) {
    read += file.read;
    all += file.lines->line_number();
    if (file.format != nullptr && !formats.ends_with(file.format->name))
      formats += fmt::format("{}{}", formats.empty() ? "" : ", ", file.format->name);
  }
  std::string text =
      fmt::format("{} lines read, {} skipped; format: {}", read, all - read, formats);
  if (const std::uint64_t skipped = follower_.skipped(); skipped != 0)
    text += fmt::format("\n{} accesses went unchecked, since the log lacks their address or value",
                        skipped);
  return text;
}

}  // namespace i2e
