#include "i2e/stress/stress_run.h"

#include <fmt/core.h>

#include <algorithm>

#include "i2e/design/litmus_run.h"
#include "i2e/program/litmus_reader.h"
#include "i2e/stress/saved_failure.h"
#include "i2e/stress/shrinker.h"

namespace i2e::stress {
namespace {

constexpr std::uint64_t kInstructionsPerProgram = 500;
constexpr unsigned kMostPrintedInstructions = 60;

void explain(CaseResult& result, Design& design, const Setup& setup, Failing failing,
             const Seen& original, bool shrinks) {
  const Status status = original.finding.status;
  if (shrinks && status == Status::failed) {
    failing = shrink(design, setup, std::move(failing), original);
  }
  const std::string name = fmt::format("stress-{}", result.seed);
  const SavedFailure saved = {litmus_text(failing.script, name, "Found by i2e stress"),
                              setup.settings(), failing.trial, setup.has_sizes()};
  // Running the text shows that it is the same program, and puts its lines into the report.
  const LitmusTest test = parse_litmus(saved.litmus, kTestFile);
  const CaseResult again = run_litmus(design, setup, test, failing.trial, 1);
  result.shrunk_size = memory_instructions(test.program);
  result.failure = to_json(saved);
  if (again.status != status) return;
  result.cause = again.cause;
  result.explanation = again.explanation;
  result.picture = again.picture;
  if (result.shrunk_size <= kMostPrintedInstructions) result.witness = "\n" + saved.litmus;
}

}  // namespace

CaseResult run_seed(Design& design, const Setup& setup, const Workload& workload,
                    std::uint64_t seed) {
  CaseResult result{.name = fmt::format("seed {}", seed), .seed = seed};
  design.take_coverage();
  Random random(seed);
  for (std::uint64_t left = workload.instructions; left > 0;) {
    const std::uint64_t length = std::min(left, kInstructionsPerProgram);
    left -= length;
    const Sizes sizes = draw_sizes(random, workload.sizes);
    Failing run = {generate(random, workload.cores, length, setup.features() - workload.left_out),
                   {random.below(1'000'000'000), sizes}};
    const Program program = lower(run.script);
    design.load(program);
    const Seen seen = design.run(run.trial);
    ++result.runs;
    result.instructions += seen.retired;
    if (seen.finding.status == Status::ok) continue;
    result.status = seen.finding.status;
    result.cause = seen.finding.cause;
    result.explanation = seen.finding.text;
    result.coverage = design.take_coverage();
    explain(result, design, setup, std::move(run), seen, workload.shrinks);
    return result;
  }
  result.coverage = design.take_coverage();
  return result;
}

}  // namespace i2e::stress
