// Which injectable bugs the live checker catches from retirements alone: no performs, no tags, and
// no program to re-execute. Each bug runs in a process of its own, since SystemC elaborates once.
// Usage: live_bugs_benchmark [INSTRUCTIONS [START_OF_NAME]]

#include <fmt/format.h>

#include "i2e/check/black_box/live/live.h"
#include "i2e/platform/design/buffers.h"
#include "i2e/regression/worker_pool.h"
#include "i2e/stress/generator.h"
#include "rtl/bugs.h"
#include "rtl/rtl_parts.h"

namespace i2e {
namespace {

constexpr unsigned kCores = 4;

struct Retirements final : tlm::tlm_analysis_if<Observation> {
  explicit Retirements(Model model) : live(model) {}

  void write(const Observation& seen) override {
    Event event = seen.event;
    event.tag = event.from = kNoTag;
    if (event.kind != EventKind::perform) live.observe(event, ++count);
  }

  Live live;
  std::uint64_t count = 0;
};

std::string hunt(const Bug& bug, std::uint64_t most_instructions) {
  const Machine machine = bug.machines.front();
  const auto scheduler = make_scheduler("biased");
  RtlParts parts({RtlSelection({std::string(bug.block)}, machine), std::string(bug.name)});
  Platform platform("platform", {.machine = machine, .cores = kCores}, parts, *scheduler);
  Retirements retirements(model_of(machine));
  platform.subscribe(retirements);
  Random random(1);
  std::uint64_t hangs = 0;
  while (retirements.count < most_instructions) {
    const Program program = stress::lower(stress::generate(random, kCores, 200, kPlatformFeatures));
    platform.load(program);
    retirements.live.reset();
    const Finding& finding =
        platform.run({.seed = random.next(),
                      .sizes = sizes_of(stress::draw_entries(random, kPlatformBuffers)),
                      .instruction_limit = 20'000,
                      .scoreboard = false});
    hangs += finding.status != Status::ok ? 1 : 0;
    retirements.live.finish();
    const Finding& found = retirements.live.verdict().finding;
    if (found.status == Status::failed)
      return fmt::format("{} after {} instructions", found.cause, retirements.count);
  }
  return fmt::format("not seen; {} runs did not end", hangs);
}

}  // namespace
}  // namespace i2e

int sc_main(int argc, char** argv) {
  using namespace i2e;
  const std::uint64_t most = argc > 1 ? std::strtoull(argv[1], nullptr, 10) : 2'000'000;
  const std::string_view prefix = argc > 2 ? argv[2] : "";
  std::vector<Bug> bugs(all_bugs().begin(), all_bugs().end());
  std::erase_if(bugs, [&](const Bug& bug) { return !bug.name.starts_with(prefix); });
  fmt::print("seed 1, up to {} instructions a bug\n", most);
  run_in_workers({.count = bugs.size(),
                  .fresh_workers = true,
                  .work = [&](std::uint64_t job) { return hunt(bugs[job], most); },
                  .crashed = [](std::uint64_t, const std::string& how) { return how; },
                  .done =
                      [&](std::uint64_t job, const std::string& result) {
                        return fmt::print("{:<36} {}\n", bugs[job].name, result), true;
                      }});
  return 0;
}
