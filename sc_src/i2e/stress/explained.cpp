#include "i2e/stress/explained.h"

#include <fmt/format.h>

#include "i2e/program/litmus_reader.h"
#include "i2e/stress/design/litmus_run.h"
#include "i2e/stress/saved_failure.h"
#include "i2e/stress/script_json.h"

namespace i2e::stress {
namespace {

constexpr unsigned kMostPrintedInstructions = 60;

void describe(CaseResult& result, Design& design, const Setup& setup, const Failing& failing,
              bool is_shrunk) {
  const Abilities can = setup.abilities();
  const Status status = failing.seen.finding.status;
  const Seen& seen = failing.seen;
  const std::string name = fmt::format("stress-{}", result.seed);
  SavedFailure saved = {litmus_text(failing.script, name, "Found by i2e stress", seen.state),
                        settings_of(setup, failing.trial), failing.trial.seed, failing.runs,
                        seen.files};
  saved.culprits = seen.culprits;
  if (seen.is_of_the_program) saved.files[kScriptFile] = script_to_json(failing.script);
  const LitmusTest test = parse_litmus(saved.litmus, kTestFile);
  result.shrunk_size = memory_instructions(test.program);
  result.failure = to_json(saved);
  // Running the text shows that it is the same program, and puts its lines into the report.
  const CaseResult shown = can.repeats_trials
                               ? run_litmus(design, setup, test, failing.trial, 1)
                               : CaseResult{.status = status,
                                            .cause = seen.finding.cause,
                                            .explanation = seen.finding.text + seen.circumstances,
                                            .picture = seen.picture};
  if (shown.status != status) return;
  result.status = status;
  result.witness.clear();
  result.cause = shown.cause;
  result.explanation = shown.explanation;
  result.picture = shown.picture;
  if (result.shrunk_size > kMostPrintedInstructions ||
      (!can.repeats_trials && !is_failure(seen.finding)))
    return;
  result.witness = "\n" + saved.litmus;
  if (const Features used = features_of(failing.script) - kSequences; is_shrunk && !used.empty()) {
    result.witness +=
        fmt::format("  it uses {}, which --without can leave out\n", used.to_string());
  }
}

}  // namespace

Failing explain(CaseResult& result, Design& design, const Setup& setup, Failing failing,
                const Shrinking* how) {
  const Abilities can = setup.abilities();
  const bool fails = is_failure(failing.seen.finding);
  if (!can.repeats_trials && failing.seen.finding.status == Status::bad_input && !fails)
    return failing;
  if (how != nullptr && fails && can.runs_on_demand && failing.seen.is_of_the_program) {
    const auto on_smaller = [&](const Failing& one) {
      if (can.repeats_trials || !how->keep) return;
      CaseResult so_far = result;
      describe(so_far, design, setup, one, false);
      how->keep(so_far);
    };
    on_smaller(failing);
    failing = shrink(design, setup, std::move(failing), *how, on_smaller);
  }
  describe(result, design, setup, failing, how != nullptr);
  return failing;
}

Failing failing_in(const CaseResult& result) {
  SavedFailure saved = failure_from_json(result.failure);
  const auto script = saved.files.extract(kScriptFile);
  return {script ? script_from_json(script.mapped()) : Script(),
          {.seed = saved.seed},
          saved.runs,
          {.finding = {result.status, result.cause, result.explanation},
           .is_of_the_program = !script.empty(),
           .culprits = saved.culprits,
           .picture = result.picture,
           .files = saved.files}};
}

}  // namespace i2e::stress
