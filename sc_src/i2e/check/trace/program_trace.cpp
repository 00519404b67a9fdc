// Apart from the writer, which the scoreboard's library holds without knowing programs.

#include "i2e/check/trace/instruction_event.h"
#include "i2e/check/trace/trace_writer.h"

namespace i2e {

std::string trace_text(const Program& program, std::span<const Observation> run) {
  std::string text;
  for (const Location& location : program.locations) {
    if (location.initial != 0) append_event(text, init_event(program, location));
  }
  for (const Observation& seen : run) append_event(text, seen.event);
  return text;
}

}  // namespace i2e
