#pragma once

#include <string_view>
#include <vector>

#include "i2e/base/finding.h"
#include "i2e/base/line_reader.h"
#include "i2e/riscv/retirement.h"

namespace i2e {

// Whether a line starts as Spike starts each of its own: "core   0:".
bool starts_commit_log(std::string_view line);

// Reads the log that Spike writes with --log-commits, and skips whatever else it prints.
class CommitLogReader {
 public:
  // With an `xlen` of 0, the digits of each pc tell it.
  CommitLogReader(LineReader& lines, riscv::Devices devices, unsigned xlen = 0)
      : lines_(lines), devices_(std::move(devices)), xlen_(xlen) {}

  // False at the end of the input, or at an obstacle. Throws InputError for a malformed line.
  bool next(Event& event);
  // An instruction after which the log cannot be judged, if there was one.
  const Finding& obstacle() const { return obstacle_; }

 private:
  void read_line(std::string_view line);

  LineReader& lines_;
  riscv::Devices devices_;
  unsigned xlen_;
  std::vector<bool> translates_;  // for each hart, whether its satp turns paging on
  std::vector<Event> events_;     // of the current line
  std::size_t taken_ = 0;
  Finding obstacle_;
};

}  // namespace i2e
