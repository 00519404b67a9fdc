// Stress, shrinking and replay on a design that is no part of i2e.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>

#include "i2e/base/files.h"
#include "i2e/stress/replay.h"
#include "i2e/stress/saved_failure.h"
#include "i2e/stress/stress_run.h"
#include "stress/taking_turns.h"

namespace i2e::stress {
namespace {

using ::testing::HasSubstr;

CaseResult stress_of(const OwnSetup& setup) {
  return run_seed(*setup.build(3, {}), setup, {.cores = 3, .instructions = 1000}, 1);
}

TEST(OwnDesignTest, ACorrectOnePasses) {
  const CaseResult result = stress_of(OwnSetup(with_caches(0)));
  EXPECT_EQ(result.status, Status::ok) << result.explanation;
  EXPECT_GT(result.instructions, 2000U);
}

TEST(OwnDesignTest, AFailureIsShrunkSavedAndReplayed) {
  const OwnSetup setup(with_caches(1));
  const CaseResult result = stress_of(setup);
  ASSERT_EQ(result.cause, "stale-cache");
  EXPECT_EQ(result.shrunk_size, 3U) << result.witness;

  const std::string folder = draft_path(::testing::TempDir() + "own-design") + "-failure";
  save_failure(result, setup, folder);
  EXPECT_TRUE(is_saved(result, folder));
  const SetupReader read = [](const Settings& saved) { return std::make_unique<OwnSetup>(saved); };
  EXPECT_THAT(replay(folder, read).explanation, HasSubstr("stale line"));
  const CaseResult mended = replay(folder, read, {.runs = 100, .changes = with_caches(0)});
  EXPECT_EQ(mended.status, Status::ok) << mended.explanation;
  EXPECT_EQ(mended.runs, 100U);
  std::filesystem::remove_all(folder);
}

}  // namespace
}  // namespace i2e::stress
