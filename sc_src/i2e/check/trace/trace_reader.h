#pragma once

#include "i2e/base/event.h"
#include "i2e/base/line_reader.h"

namespace i2e {

// Reads the event traces of docs/formats.md.
class TraceReader {
 public:
  explicit TraceReader(LineReader& lines) : lines_(lines) {}

  // False at the end of the input. Throws InputError for a line that is no event.
  bool next(Event& event);
  // Of the event last returned.
  std::uint64_t line() const { return lines_.line_number(); }

 private:
  LineReader& lines_;
  bool tag_zero_is_taken_ = false;
};

}  // namespace i2e
