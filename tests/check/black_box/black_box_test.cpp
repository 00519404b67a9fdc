#include <gmock/gmock.h>

#include "check/black_box/random_run.h"
#include "check/black_box/verdicts.h"
#include "check/lockstep/events.h"
#include "i2e/base/random.h"
#include "support/model_runs.h"

namespace i2e::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

constexpr Addr kX = 0x10;
constexpr Addr kY = 0x20;

TEST(BlackBox, NamesEachEdgeOfACycle) {
  BlackBox box(Model::wmm);
  add_all(box, {st(0, kX, 1), commit(0), st(0, 0x30, 1), st(0, kY, 1), ld(1, kY, 1), reconcile(1),
                ld(1, kX, 0)});
  const auto [finding, picture, lines] = box.decide();
  EXPECT_THAT(lines, ::testing::ElementsAre(1, 2, 4, 5, 6, 7));
  EXPECT_EQ(finding.cause, "order-cycle");
  EXPECT_EQ(finding.position, 7);
  EXPECT_THAT(finding.text, HasSubstr("\n  line 1: core 0 stores 1 to 0x10"
                                      "\n    po, Commit at line 2"
                                      "\n  line 4: core 0 stores 1 to 0x20"
                                      "\n    rf"
                                      "\n  line 5: core 1 loads 1 from 0x20"
                                      "\n    po, Reconcile at line 6"
                                      "\n  line 7: core 1 loads 0 from 0x10"
                                      "\n    fr: it read the initial value, which line 1 overwrites"
                                      "\n  back to line 1"));
  EXPECT_THAT(picture, AllOf(HasSubstr("line 7: core 1 loads 0"), HasSubstr("label=\" fr\"")));
  EXPECT_EQ(box.decide().finding.text, finding.text);
}

TEST(BlackBox, FollowsADependencyThroughAnyOperand) {
  std::vector<Event> events = {st(0, kX, 1),
                               commit(0),
                               st(0, kY, 1),
                               with_registers(ld(1, 0x30, 0), 1, 0),
                               with_registers(ld(1, kY, 1), 2, 0),
                               {.kind = EventKind::nm, .rd = 3, .core = 1, .rs = {1, 0, 0, 2}},
                               with_registers(ld(1, kX, 0), 0, 3)};
  EXPECT_THAT(judge(Model::wmm_d, events).text, HasSubstr("\n    addr dependency\n  line 7"));
  EXPECT_EQ(judge(Model::wmm, events).status, Status::ok);
  events.insert(events.end() - 1, {.kind = EventKind::nm, .rd = 3, .core = 1});
  EXPECT_EQ(judge(Model::wmm_d, events).status, Status::ok);
}

TEST(BlackBox, CarriesTimestampsThroughOwnStoresAndTheResultsOfAtomics) {
  const auto message_passing = [](const std::vector<Event>& between) {
    std::vector<Event> events = {st(0, kX, 1), commit(0), st(0, kY, 1),
                                 with_registers(ld(1, kY, 1), 1, 0)};
    events.insert(events.end(), between.begin(), between.end());
    events.push_back(with_registers(ld(1, kX, 0), 0, 2));
    return judge(Model::wmm_d, events).text;
  };
  const Event load_back = with_registers(ld(1, 0x30, 1), 2, 0);
  EXPECT_THAT(message_passing({with_registers(st(1, 0x30, 1), 0, 1), load_back}),
              HasSubstr("addr/data dependency"));
  EXPECT_EQ(message_passing({st(1, 0x30, 1), load_back}), "");
  EXPECT_THAT(message_passing({amo(1, 0x30, 0, 1), load_back}), HasSubstr("by an AMO"));
  EXPECT_THAT(message_passing({{.kind = EventKind::sc, .failed = true, .rd = 2, .core = 1}}),
              HasSubstr("fails an SC"));
}

TEST(BlackBox, StatesPlainFacts) {
  const auto cause = [](const std::vector<Event>& events) {
    const Finding finding = judge(Model::wmm, events);
    EXPECT_EQ(finding.status, Status::failed);
    return finding.cause;
  };
  EXPECT_EQ(cause({init(kX, 5), ld(0, kX, 0)}), "unwritten-value");
  EXPECT_EQ(cause({with_tag(st(0, kX, 1), 7), with_tag(ld(1, kX, 1), 8)}), "wrong-tag");
  EXPECT_EQ(cause({lr(0, kY, 0), sc(0, kX, 1)}), "unreserved-sc");
  EXPECT_EQ(cause({amo(0, kX, 0, 1), lr(1, kX, 0), sc(1, kX, 2)}), "atomicity");
  EXPECT_EQ(cause({st(0, kX, 1), ld(1, kX, 1), ld(1, kX, 0)}), "coherence-cycle");
  EXPECT_EQ(cause({ld(0, kX, 1), st(0, kX, 1)}), "coherence-cycle");
  EXPECT_EQ(cause({amo(0, kX, 2, 1), amo(1, kX, 1, 2)}), "coherence-cycle");
}

TEST(BlackBox, SplitsOnTheWriteThatARepeatedValueCameFrom) {
  const Finding finding =
      judge(Model::tso, {st(0, kX, 1), st(0, kY, 1), st(0, kY, 1), ld(1, kY, 1), ld(1, kX, 0)});
  EXPECT_EQ(finding.cause, "no-case-fits");
  EXPECT_THAT(finding.text,
              AllOf(HasSubstr("if line 4 reads line 2:"), HasSubstr("if line 4 reads line 3:")));
}

// Both stores to x precede both reads of y and the other way round, which fixes neither order.
TEST(BlackBox, SplitsOnTheOrderOfWritesWhereNothingImpliesIt) {
  std::vector<Event> events;
  for (CoreId core = 0; core < 4; ++core) {
    const CoreId reader = core + 4;
    const Addr flags = 0x100 + (core & 2);
    events.insert(events.end(), {st(core, core < 2 ? kX : kY, core + 1), st(core, 0x100 + core, 1),
                                 ld(reader, flags, 1), ld(reader, flags + 1, 1),
                                 ld(reader, core < 2 ? kY : kX, (core ^ 2) + 1)});
  }
  const Finding finding = judge(Model::sc, events);
  EXPECT_EQ(finding.cause, "no-case-fits");
  EXPECT_THAT(finding.text, HasSubstr("if line 1 writes memory before line 6:"));
  events.pop_back();
  EXPECT_EQ(judge(Model::sc, events).status, Status::ok);
}

TEST(BlackBox, SaysWhenRepeatedValuesDefeatIt) {
  // Each swap to 1 needs its own 0 to read, and there is one too few.
  std::vector<Event> events(40);
  for (CoreId core = 0; core < events.size(); ++core) {
    events[core] = core < 19 ? st(core, kX, 0) : amo(core, kX, 0, 1);
  }
  const Finding finding = judge(Model::sc, events);
  EXPECT_EQ(finding.status, Status::undecided);
  EXPECT_EQ(finding.cause, "repeated-values");
}

TEST(BlackBox, TakesAccessesOfOneSizeAsCells) {
  const auto status = [](const std::vector<Event>& events) {
    return judge(Model::tso, events).status;
  };
  EXPECT_EQ(status({init(kX, 0x500000007, 8), ld(0, kX, 7, 4), ld(0, kX + 4, 5, 4)}), Status::ok);
  EXPECT_EQ(status({init(kX, 0x500000007, 8), ld(0, kX + 4, 0, 4)}), Status::failed);
  EXPECT_EQ(status({st(0, kX, 0x1ff, 1), ld(1, kX, ~Word{0}, 1)}), Status::ok);
  EXPECT_EQ(status({ld(0, kX, 0, 3)}), Status::bad_input);
}

TEST(BlackBox, JudgesOverlappingAccessesByteByByte) {
  for (const Model model : kAllModels) {
    SCOPED_TRACE(name_of(model));
    EXPECT_EQ(judge(model, {st(0, kX, 0x0201, 2), ld(1, kX + 1, 2, 1)}).text, "");
    EXPECT_EQ(
        judge(model, {st(0, kX, 0x1111, 8), st(0, kX + 1, 0x22, 1), ld(0, kX, 0x1111, 8)}).status,
        Status::failed);
    // Half of an aligned store is torn, and half of a misaligned one is not.
    EXPECT_EQ(judge(model, {st(0, kX, 0x0201, 2), ld(1, kX, 1, 2), ld(2, kX, 0, 1)}).status,
              Status::failed);
    EXPECT_EQ(judge(model, {st(0, kX + 1, 0x0201, 2), ld(1, kX + 1, 0x0200, 2)}).text, "");
  }
}

TEST(BlackBox, NeitherPassesNorBlamesOverlapsWithNoSize) {
  std::vector<Event> events = {st(0, kX, 0x0201, 2), ld(1, kX + 1, 2)};
  EXPECT_EQ(judge(Model::tso, events).cause, "mixed-sizes");
  events.insert(events.end(), {st(0, kY, 1, 8), ld(0, kY, 0, 8)});
  EXPECT_EQ(judge(Model::tso, events).cause, "coherence-cycle");
}

TEST(BlackBox, AcceptsBigRunsUnderTheirModelAndWeakerOnes) {
  const auto length = static_cast<unsigned>(std::min<std::uint64_t>(scaled(20'000), 20'000));
  for (const RunShape& shape :
       {RunShape{Model::sc, 32, length, 16, 0}, RunShape{Model::tso, 16, length, 4, 5, 10},
        RunShape{Model::tso, 1024, length, 64, 5, 0, false}, RunShape{Model::pso, 8, length, 5000},
        RunShape{Model::wmm, 32, length, 16, 20, 5}}) {
    std::vector<Event> events = random_run(shape, 1);
    // Any dependencies hold in a run that reads no stale values.
    Random random(1);
    for (Event& event : events) {
      if (shape.model < Model::wmm) event = with_registers(event, random.below(4), random.below(4));
    }
    for (const Model model : kModels) {
      if (model < shape.model) continue;
      EXPECT_EQ(judge(model, events).text, "") << shape.cores << " cores, " << name_of(model);
    }
  }
}

TEST(BlackBox, DecidesLongRunsWithRepeatedValues) {
  const auto length = static_cast<unsigned>(std::min<std::uint64_t>(scaled(20'000), 20'000));
  for (const unsigned values : {2, 16, 255}) {
    for (const Model machine : {Model::tso, Model::wmm}) {
      const std::vector<Event> events =
          random_run({machine, 4, length, 8, 5, 2, false, false, values}, values);
      for (const Model model : {machine, Model::wmm_s, Model::rvwmo}) {
        EXPECT_EQ(judge(model, events).text, "") << values << " values, " << name_of(model);
      }
    }
  }
}

// Cores take turns at a lock, and count to seven again and again behind it.
std::vector<Event> counting_behind_lock(bool by_lr_sc, unsigned turns, unsigned stale_turn) {
  Random random(turns);
  std::vector<Event> events;
  for (unsigned turn = 0; turn < turns; ++turn) {
    const CoreId core = random.below(3);
    if (by_lr_sc) {
      events.push_back({.kind = EventKind::lr, .core = core, .address = kX});
      events.push_back({.kind = EventKind::sc, .core = core, .address = kX, .written = 1});
    } else {
      events.push_back(amo(core, kX, 0, 1));
    }
    events.push_back(amo((core + 1) % 3, kX, 1, 1));
    events.push_back(ld(core, kY, (turn - (turn == stale_turn ? 1 : 0)) % 8));
    events.push_back(st(core, kY, (turn + 1) % 8));
    events.push_back(st(core, kX, 0));
  }
  return events;
}

TEST(BlackBox, FindsAStaleCounterBehindALock) {
  constexpr unsigned kTurns = 400;
  for (const bool by_lr_sc : {false, true}) {
    std::vector<Event> events = counting_behind_lock(by_lr_sc, kTurns, kTurns);
    EXPECT_EQ(judge(Model::tso, events).text, "");
    std::ranges::stable_sort(events, {}, &Event::core);
    EXPECT_EQ(judge(Model::tso, events).text, "");

    const Finding stale = judge(Model::tso, counting_behind_lock(by_lr_sc, kTurns, 300));
    EXPECT_EQ(stale.status, Status::failed);
    EXPECT_THAT(stale.text, HasSubstr("every order of the writes gets stuck"));
    EXPECT_THAT(stale.text, HasSubstr(by_lr_sc ? "line 1804:" : "line 1503:"));
  }
}

TEST(BlackBox, RepeatsThePcAndTheTimeOfEachLine) {
  EXPECT_THAT(judge(Model::sc, events_in("0 st 8 1 pc=0x80; 0 ld 8 0 pc=0x84 t=7")).text,
              HasSubstr("line 1: core 0 stores 1 to 0x8 (pc 0x80)"));
  EXPECT_THAT(judge(Model::sc, events_in("0 ld 8 1 pc=0x84 t=7")).text,
              HasSubstr("(pc 0x84, t=7)"));
}

TEST(BlackBox, FindsTheFewOperationsThatMatterInABigRun) {
  for (const Model model : kModels) {
    for (std::uint64_t seed = 0; seed < scaled(3); ++seed) {
      const RunShape shape = {.model = std::min(model, Model::wmm), .cores = 16, .stale = true};
      const Finding finding = judge(model, random_run(shape, seed));
      EXPECT_EQ(finding.status, Status::failed) << name_of(model) << ", seed " << seed;
      EXPECT_LT(std::ranges::count(finding.text, '\n'), 40) << finding.text;
    }
  }
}

}  // namespace
}  // namespace i2e::testing
