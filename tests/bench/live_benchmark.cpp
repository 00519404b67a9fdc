// The live checker beside the offline one on the same events, and its memory as a run gets longer.

#include <fmt/format.h>

#include <ctime>

#include "check/black_box/random_run.h"
#include "heap.h"
#include "i2e/check/black_box/live/live.h"

namespace i2e {
namespace {

constexpr unsigned kOperations = 1'000'000;

template <class Work>
double cpu_seconds(Work work) {
  const std::clock_t start = std::clock();
  const Finding finding = work();
  if (finding.status != Status::ok) fmt::print("not a pass: {}\n", finding.text);
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

std::vector<Event> run_of(unsigned cores, unsigned values) {
  return testing::random_run({.model = Model::wmm,
                              .cores = cores,
                              .operations = kOperations,
                              .by_core = false,
                              .values = values},
                             1);
}

void compare_times() {
  fmt::print("| cores | stored values | offline | live | ratio |\n|---|---|---|---|---|\n");
  for (const auto& [cores, values] : {std::pair{4U, 0U}, {16U, 0U}, {4U, 2U}, {4U, 255U}}) {
    const std::vector<Event> events = run_of(cores, values);
    const double offline = cpu_seconds([&] {
      BlackBox box(Model::rvwmo);
      for (std::size_t n = 0; n < events.size(); ++n) box.add(events[n], n + 1);
      return box.decide().finding;
    });
    const double live = cpu_seconds([&] {
      Live checker(Model::rvwmo);
      for (std::size_t n = 0; n < events.size(); ++n) checker.observe(events[n], n + 1);
      checker.finish();
      return checker.verdict().finding;
    });
    fmt::print("| {} | {} | {:.2f} s | {:.2f} s | {:.2f} |\n", cores,
               values == 0 ? "each its own" : std::to_string(values), offline, live,
               live / offline);
  }
}

// One run again and again with new values. Core 0 starts each turn by storing what stands for 0.
void measure_memory(std::uint64_t most_events) {
  const std::vector<Event> events = run_of(4, 0);
  const double before = heap_megabytes();
  Live checker(Model::rvwmo);
  const auto take = [&](const Event& event, std::uint64_t count) {
    checker.observe(event, count);
    if (count == most_events / 10 || count == most_events) {
      fmt::print("{} events: the checker holds {:.1f} MB\n", count, heap_megabytes() - before);
    }
  };
  for (Word base = 0, count = 0; count < most_events; base += kOperations) {
    for (Addr address = 0; address < testing::RunShape().addresses; ++address) {
      if (base != 0) take({.kind = EventKind::store, .address = address, .written = base}, ++count);
    }
    for (Event event : events) {
      event.read += base;
      event.written += base;
      take(event, ++count);
    }
  }
  if (!checker.finish()) fmt::print("not a pass: {}\n", checker.verdict().finding.text);
}

}  // namespace
}  // namespace i2e

int main(int argc, char** argv) {
  fmt::print("seed 1\n");
  i2e::compare_times();
  i2e::measure_memory(argc > 1 ? std::strtoull(argv[1], nullptr, 10) : 100'000'000);
}
