// The idiom of docs/idioms.md, added from outside the generator's files.

#include <gtest/gtest.h>

#include <utility>

#include "i2e/stress/stress_run.h"
#include "stress/taking_turns.h"

namespace i2e::stress {
namespace {

// Many stores in a row to one cell, which a store buffer may merge.
class Hammer final : public Idiom {
 public:
  unsigned plan(Draft& /*draft*/, const Aim& aim) override { return aim ? 20 : 0; }

  void add(Draft& draft) override {
    const CellId cell = draft.draw_cell();
    for (unsigned store = 0; store < kLength; ++store) draft.add_access(Action::store, cell);
  }

  void count(const Program& program, std::span<const Retired> accesses) override {
    std::vector<std::pair<Addr, unsigned>> runs(program.threads.size());
    for (const Retired& access : accesses) {
      auto& [address, length] = runs[access.core];
      if (std::exchange(address, access.address) != access.address) length = 0;
      length = access.kind == Kind::store ? length + 1 : 0;
      hits_ += length == kLength ? 1 : 0;
    }
  }

  void take_bins(Bins& bins) override { bins["hammer/stores"] += std::exchange(hits_, 0); }

 private:
  static constexpr unsigned kLength = 300;
  std::uint64_t hits_ = 0;
};

Bins coverage_with(const IdiomRow& row, const Settings& settings = with_caches(0)) {
  std::vector<IdiomRow> rows(usual_idioms().begin(), usual_idioms().end());
  rows.push_back(row);
  const OwnSetup setup(settings);
  const CaseResult result = run_seed(*setup.build(2, {}), setup, {.cores = 2, .idioms = rows}, 1);
  EXPECT_EQ(result.status, Status::ok) << result.explanation;
  return result.coverage;
}

TEST(IdiomTest, SteeringClosesTheBinOfANewIdiom) {
  EXPECT_GT(coverage_with({.owns = {"hammer/"}, .make = make_idiom<Hammer>}).at("hammer/stores"),
            0U);
}

TEST(IdiomTest, ChanceAloneDoesNot) {
  EXPECT_EQ(coverage_with({.make = make_idiom<Hammer>}).at("hammer/stores"), 0U);
}

TEST(IdiomTest, ItIsLeftOutWhereItsFeaturesAreNotOffered) {
  EXPECT_FALSE(coverage_with({{Feature::fence_tso}, {"hammer/"}, make_idiom<Hammer>})
                   .contains("hammer/stores"));
}

// Its bin is closed from the first program on, and it notes how long it is still aimed at.
class Watcher final : public Idiom {
 public:
  Watcher() { programs = last_aimed = 0; }

  unsigned plan(Draft& /*draft*/, const Aim& aim) override {
    ++programs;
    if (aim) last_aimed = programs;
    return 0;
  }
  void take_bins(Bins& bins) override { bins["watch/closed"] += programs; }

  static inline unsigned programs = 0;
  static inline unsigned last_aimed = 0;
};

unsigned last_aimed_program(std::uint64_t batches) {
  Settings settings = with_caches(0);
  settings.values["batches"] = batches;
  std::vector<IdiomRow> rows(usual_idioms().begin(), usual_idioms().end());
  rows.push_back({.owns = {"watch/"}, .make = make_idiom<Watcher>});
  const OwnSetup setup(settings);
  run_seed(*setup.build(2, {}), setup, {.cores = 2, .instructions = 40'000, .idioms = rows}, 1);
  EXPECT_EQ(Watcher::programs, 80U);
  return Watcher::last_aimed;
}

TEST(IdiomTest, CoverageSteersBatchesOnlyWhereTheyRepeat) {
  EXPECT_LE(last_aimed_program(OwnSetup::kRepeatingBatches), 8U);
  EXPECT_GT(last_aimed_program(OwnSetup::kDriftingBatches), 8U);
}

}  // namespace
}  // namespace i2e::stress
