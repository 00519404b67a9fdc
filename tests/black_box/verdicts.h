#pragma once

#include <string>
#include <vector>

#include "i2e/black_box/black_box.h"
#include "i2e/trace/trace_writer.h"

namespace i2e::testing {

// Event n is line n + 1.
inline void add_all(BlackBox& box, const std::vector<Event>& events) {
  std::uint64_t line = 0;
  for (const Event& event : events) box.add(event, ++line);
}

inline Finding judge(Model model, const std::vector<Event>& events) {
  BlackBox box(model);
  add_all(box, events);
  return box.decide().finding;
}

inline std::string trace_text(const std::vector<Event>& events) {
  std::string text;
  for (const Event& event : events) append_event(text, event);
  return text;
}

}  // namespace i2e::testing
