#include "i2e/target/run/bench_report.h"

#include <fmt/format.h>

#include <sstream>

namespace i2e::target {

std::string BenchReport::to_text() const {
  std::string text = fmt::format("i2e-bench: {} cycles\n", cycles);
  if (breach.status != Status::ok)
    text += fmt::format("i2e-bench: {} {} {}\n", breach.position, breach.cause, breach.text);
  if (ending.status != Status::ok)
    text += fmt::format("i2e-bench: {} {} {}\n", cycles, ending.cause, ending.text);
  return text;
}

BenchReport BenchReport::from_text(const std::string& output) {
  BenchReport report;
  std::istringstream lines(output);
  for (std::string line, start; std::getline(lines, line);) {
    std::istringstream words(line);
    Finding found = {Status::failed};
    if (!(words >> start >> found.position >> found.cause) || start != "i2e-bench:") continue;
    std::getline(words >> std::ws, found.text);
    if (found.cause == "cycles") {
      report.cycles = found.position;
    } else {
      (found.cause == "bus-rule" ? report.breach : report.ending) = found;
    }
  }
  return report;
}

}  // namespace i2e::target
