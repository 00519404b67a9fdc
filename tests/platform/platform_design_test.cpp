#include <gtest/gtest.h>

#include <regex>

#include "i2e/check/trace/trace_writer.h"
#include "i2e/platform/design/platform_design.h"
#include "i2e/program/litmus_reader.h"
#include "i2e/stress/generator.h"
#include "platform/elaborated.h"

namespace i2e::testing {
namespace {

struct ScriptBench {
  std::unique_ptr<Design> design = make_platform_design({}, 5, std::make_unique<Parts>());
};
const Elaborated<ScriptBench> script_bench;

stress::Script script_for(std::uint64_t seed) {
  Random random(seed);
  return stress::generate(random, 1 + seed % 5, 10 + seed % 90);
}

std::string trace_of_run(const Program& program, std::uint64_t seed) {
  script_bench->design->load(program);
  EXPECT_EQ(script_bench->design->run({seed}).finding.text, "") << "seed " << seed;
  // The reader leaves sizes out wherever it can prove that each location has only one.
  static const std::regex size(" size=.");
  return std::regex_replace(trace_text(program, script_bench->design->events_of({seed})), size, "");
}

TEST(StressScriptTest, TheLitmusTextRunsExactlyAsTheProgramDoes) {
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    const stress::Script script = script_for(seed);
    const LitmusTest test = parse_litmus(stress::litmus_text(script, "t", "c"), "t");
    ASSERT_EQ(trace_of_run(test.program, seed), trace_of_run(stress::lower(script), seed));
  }
}

TEST(StressScriptTest, AnySubsequenceOfActionsEndsAndHasItsStatedLength) {
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    stress::Script script = script_for(seed);
    Random random(seed);
    unsigned length = 0;
    for (auto& thread : script.threads)
      std::erase_if(thread, [&](auto&) { return random.one_in(3); });
    for (const stress::Action& action : script.threads[0])
      length += stress::length_of(script, action);
    const Program program = stress::lower(script);
    ASSERT_EQ(program.threads[0].code.size(), length);
    ASSERT_FALSE(trace_of_run(program, seed).empty());
  }
}

}  // namespace
}  // namespace i2e::testing
