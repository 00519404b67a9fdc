#pragma once

#include <algorithm>
#include <cstdio>
#include <string>
#include <vector>

#include "i2e/check/black_box/live/live.h"
#include "i2e/check/trace/trace_reader.h"
#include "i2e/check/trace/trace_writer.h"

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

inline Finding judge_live(Model model, const std::vector<Event>& events,
                          std::uint64_t window = Live::kDefaultWindow) {
  Live live(model, window);
  std::uint64_t line = 0;
  for (const Event& event : events) live.observe(event, ++line);
  live.finish();
  return live.verdict().finding;
}

// Of a trace whose lines end with ';'.
inline std::vector<Event> events_in(std::string text) {
  std::ranges::replace(text, ';', '\n');
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::tmpfile(), std::fclose);
  std::fputs(text.c_str(), file.get());
  std::fseek(file.get(), 0, SEEK_SET);
  LineReader lines(fileno(file.get()), "trace");
  TraceReader reader(lines);
  std::vector<Event> events;
  for (Event event; reader.next(event);) events.push_back(event);
  return events;
}

inline std::string trace_text(const std::vector<Event>& events) {
  std::string text;
  for (const Event& event : events) append_event(text, event);
  return text;
}

}  // namespace i2e::testing
