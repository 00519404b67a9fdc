#pragma once

#include <string_view>

#include "i2e/base/line_reader.h"
#include "i2e/check/trace/trace_sink.h"

namespace i2e {

// Reads traces in the format of Axe.
class AxeReader {
 public:
  // `lines` must outlive this object.
  explicit AxeReader(LineReader& lines, bool ignores_timestamps = false)
      : lines_(&lines), ignores_timestamps_(ignores_timestamps) {}

  // Resets `sink` and fills it up to the next `check`, or up to the end of the input, reading no
  // further. False where no trace is left. Throws InputError for a malformed line; the next call
  // then starts with the next trace.
  bool next_trace(TraceSink& sink);

 private:
  bool find_statement();
  void skip_trace();
  void read_final(TraceSink& sink);
  void read_operation(TraceSink& sink);
  void read_atomic(Event& event, std::string_view closer);
  void read_timestamps(TraceSink& sink, CoreId core);
  Addr address();
  Word number(std::string_view what);
  void skip_blanks();
  bool accept(std::string_view token);
  void expect(std::string_view token);
  [[noreturn]] void fail_expecting(std::string_view what);

  LineReader* lines_;
  bool ignores_timestamps_;
  std::string_view rest_;  // of the current line
  bool in_bad_trace_ = false;
};

}  // namespace i2e
