#include "i2e/check/lockstep/lockstep.h"

#include <gmock/gmock.h>

#include "check/lockstep/events.h"
#include "i2e/check/trace/trace_writer.h"

namespace i2e::testing {
namespace {

using ::testing::HasSubstr;
using Events = std::vector<Event>;

constexpr Addr kA = 0x1000;
constexpr Addr kB = 0xffff'ffff'ffff'fff8;

Events operator+(Events first, const Events& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Events write(CoreId core, Addr address, Word value, std::uint8_t size = 0) {
  return {st(core, address, value, size), perform(core, address, value, size)};
}

Lockstep follow(Model model, const Events& events,
                std::uint32_t window = Lockstep::kDefaultWindow) {
  Lockstep lockstep(model, window);
  for (const Event& event : events) lockstep.observe(event);
  return lockstep;
}

void expect_accepted(Model model, const Events& events) {
  EXPECT_EQ(follow(model, events).finding().text, "");
}

// The last event must be the one that fails.
void expect_violation(Model model, const Events& events, const std::string& cause,
                      const std::vector<std::string>& facts) {
  const Finding finding = follow(model, events).finding();
  EXPECT_EQ(finding.status, Status::failed) << cause;
  EXPECT_EQ(finding.cause, cause);
  EXPECT_EQ(finding.position, events.size()) << cause;
  for (const std::string& fact : facts) EXPECT_THAT(finding.text, HasSubstr(fact));
}

TEST(LockstepLoads, AStaleValueNeedsAnInvalidationBuffer) {
  const Events events = write(0, kA, 1) + Events{ld(1023, kA, 0)};
  const ReadInfo read = follow(Model::wmm, events).last_read();
  EXPECT_EQ(read.source, ReadInfo::Source::invalidation_buffer);
  EXPECT_EQ(read.staleness, 1);
  expect_violation(Model::pso, events, "stale-read",
                   {"core 1023 loads 0 from 0x1000", "allowed: 1 in memory", "at event 2"});
}

TEST(LockstepLoads, NameTheEventThatDroppedTheValue) {
  Event fence = reconcile(1);
  fence.pc = 0x80;
  fence.time = 55;
  const Events first = write(0, kA, 1);
  expect_violation(Model::wmm, first + Events{fence, ld(1, kA, 0)}, "stale-after-reconcile",
                   {"WMM-Rec", "core 1's Reconcile at event 3, t=55 (pc 0x80)", "seen:    0"});
  expect_violation(Model::wmm, first + write(0, kA, 2) + Events{ld(1, kA, 1), ld(1, kA, 0)},
                   "stale-after-newer-read", {"core 1's load at event 5", "2 in memory, 1 stale"});
  expect_violation(Model::wmm, first + Events{ld(0, kA, 0)}, "stale-after-own-store",
                   {"WMM-St", "core 0's store at event 1"});
  expect_violation(Model::wmm, first + Events{lr(1, kA, 1), ld(1, kA, 0)}, "stale-after-atomic",
                   {"core 1's LR at event 3"});
  expect_violation(Model::wmm, {st(0, kA, 1), st(0, kA, 2), ld(0, kA, 1)}, "missed-own-store",
                   {"WMM-LdSb", "store of 2 to 0x1000 at event 2"});
}

TEST(LockstepLoads, NameTheLoadThatTheAddressDependsOn) {
  const Events events =
      write(0, kA, 1) + write(0, kB, 1) +
      Events{with_registers(ld(1, kB, 1), 4, 0), with_registers({.core = 1}, 255, 4),
             with_registers(ld(1, kA, 0), 6, 255)};
  expect_accepted(Model::wmm, events);
  expect_violation(Model::wmm_d, events, "stale-after-dependency",
                   {"WMM-D-LdIb", "core 1's load at event 5"});
}

TEST(LockstepLoads, ReturnOnlyWhatWasWrittenAndIsVisible) {
  expect_violation(Model::wmm, {init(kA, 5), ld(0, kA, 0)}, "never-written", {"5 in memory"});
  expect_violation(Model::wmm, {st(0, kA, 1), ld(1, kA, 1)}, "read-before-perform",
                   {"core 0's store of 1 to 0x1000 at event 1 has not performed"});
  expect_violation(Model::wmm,
                   {with_tag(st(0, kA, 1), 7), perform(0, kA, 1), with_tag(ld(1, kA, 0), 7)},
                   "wrong-value-for-tag", {"0 (tag 7)", "wrote 1"});
}

TEST(LockstepLoads, FindTheOldestOfRepeatedValuesInALongHistory) {
  Events events;
  for (Word n = 1; n <= 200; ++n) events = events + write(0, kA, n % 50 + 1);
  events = events + Events{ld(1, kA, 40), ld(1, kA, 39), ld(1, kA, 38), ld(1, kA, 37)};
  expect_accepted(Model::wmm, events);
  expect_violation(Model::wmm, events + Events{ld(1, kA, 36)}, "stale-after-newer-read", {});
}

TEST(LockstepWindow, AForgottenValueIsNotDecidedUnlessItIsExcludedAnyway) {
  const Events writes = write(0, kA, 1) + write(0, kA, 2) + write(0, kA, 3);
  const Finding finding = follow(Model::wmm, writes + Events{ld(1, kA, 0)}, 2).finding();
  EXPECT_EQ(finding.status, Status::undecided);
  EXPECT_EQ(finding.cause, "window-exceeded");
  EXPECT_EQ(follow(Model::wmm, writes + Events{reconcile(1), ld(1, kA, 0)}, 2).finding().cause,
            "stale-after-reconcile");
}

TEST(LockstepStores, PerformOnceInOrderAndUnchanged) {
  expect_violation(Model::wmm, {perform(0, kA, 1)}, "perform-without-store", {"WMM-DeqSb"});
  expect_violation(Model::wmm, write(0, kA, 1) + Events{perform(0, kA, 1)}, "performed-twice",
                   {"at event 2"});
  expect_violation(Model::wmm, {st(0, kA, 1), perform(0, kA, 2)}, "perform-wrong-value",
                   {"store of 1"});
  expect_violation(Model::wmm, {st(0, kA, 1), st(0, kA, 2), perform(0, kA, 2)},
                   "perform-out-of-order", {"store of 1 to 0x1000 at event 1"});
  const Events swapped = Events{st(0, kA, 1)} + write(0, kB, 2);
  expect_accepted(Model::pso, swapped);
  expect_violation(Model::tso, swapped, "stores-reordered", {"at event 1"});
}

TEST(LockstepStores, HoldUpCommitAndUnderScEverything) {
  expect_violation(Model::wmm, {st(0, kA, 1), commit(1), commit(0)}, "commit-before-perform",
                   {"WMM-Com", "at event 1"});
  expect_violation(Model::sc, {st(0, kA, 1), ld(1, kA, 0), ld(0, kB, 0)}, "store-not-performed",
                   {"at event 1"});
}

TEST(LockstepAtomics, ActOnMemoryItself) {
  expect_violation(Model::wmm, write(0, kA, 1) + Events{amo(1, kA, 0, 2)}, "atomic-not-latest",
                   {"core 1's AMO reads 0", "1 in memory", "at event 2"});
  expect_violation(Model::wmm, {st(0, kA, 1), lr(0, kA, 1)}, "atomic-before-perform", {"event 1"});
  expect_violation(Model::tso, {st(0, kB, 1), lr(0, kA, 0), sc(0, kA, 1)}, "atomic-before-perform",
                   {"under tso"});
}

TEST(LockstepAtomics, AnScNeedsItsReservation) {
  const Events reserve = {lr(0, kA, 0)};
  expect_accepted(Model::wmm, reserve + write(0, kA, 1) + Events{sc(0, kA, 2)});
  expect_violation(Model::wmm, reserve + write(1, kA, 0) + write(0, kA, 1) + Events{sc(0, kA, 2)},
                   "sc-after-other-write",
                   {"LR at event 1", "core 1's store, performed at event 3"});
  expect_violation(Model::wmm, reserve + Events{sc(0, kB, 1)}, "sc-without-reservation",
                   {"is for 0x1000"});
  expect_violation(Model::wmm, reserve + Events{sc(0, kA, 1), sc(0, kA, 2)},
                   "sc-without-reservation", {"SC at event 2"});
}

TEST(LockstepCopies, OrderStoresAndHoldUpCommit) {
  const Events copied = {st(0, kA, 1), st(1, kA, 2), ld(1, kA, 1)};
  EXPECT_EQ(follow(Model::wmm_s, copied).last_read().source, ReadInfo::Source::copy);
  expect_violation(Model::wmm_s, copied + Events{ld(0, kA, 2)}, "copy-cycle", {"noCycle"});
  expect_violation(Model::wmm_s, copied + Events{perform(0, kA, 1)}, "perform-against-copy",
                   {"core 1's load at event 3", "store of 2"});
  expect_violation(Model::wmm_s, copied + Events{perform(1, kA, 2), commit(1)},
                   "commit-before-perform", {"as read by core 1's load at event 3"});
}

TEST(LockstepCopies, EqualValuesRaiseNoFalseAlarm) {
  for (const CoreId first : {0, 1}) {
    const Events events = {st(0, kA, 1), st(1, kA, 1), ld(2, kA, 1), perform(first, kA, 1),
                           commit(2)};
    EXPECT_NE(follow(Model::wmm_s, events).finding().status, Status::failed);
  }
}

TEST(LockstepSizes, EachByteIsALocation) {
  const Events mixed = {init(kA, 0x1122334455667788), st(0, kA + 1, 0xaa, 1),
                        ld(0, kA, 0x5566aa88, 4),     ld(1, kA + 3, 0x4455, 2),
                        perform(0, kA + 1, 0xaa),     ld(1, kA, 0x112233445566aa88, 8)};
  expect_accepted(Model::wmm, mixed);
  expect_violation(Model::wmm, mixed + Events{ld(1, kA, 0x7788, 2)}, "stale-after-newer-read",
                   {"in the byte at 0x1001"});
  expect_violation(Model::pso, {st(0, kA, 1, 4), st(0, kA + 2, 2, 2), perform(0, kA + 2, 2, 2)},
                   "perform-out-of-order", {"event 1"});
  expect_violation(Model::pso, {st(0, kA, 1, 4), perform(0, kA, 1, 2)}, "perform-wrong-size",
                   {"size 4"});
}

TEST(LockstepSizes, OnlyAnAlignedLoadIsTorn) {
  const Events wide = write(0, kA, 0x0101'0101'0101'0101, 8);
  expect_violation(Model::wmm, wide + Events{ld(1, kA + 4, 0x0101, 4)}, "torn-load", {"event 2"});
  expect_accepted(Model::wmm, wide + Events{ld(1, kA + 1, 0x0101, 4)});
  const Events narrow = write(0, kA, 0x0202, 2);
  expect_violation(Model::wmm, wide + narrow + Events{ld(1, kA, 0x0202, 4)}, "torn-load", {});
  expect_accepted(Model::wmm, narrow + wide + Events{ld(1, kA, 0x0202, 4)});
}

TEST(LockstepSizes, ALoadOfTheStoresOwnSizeIsTornToo) {
  const Events old = {init(kA, 0x1111'1111, 4), st(0, kA, 0x2222'2222, 4)};
  for (const Model model : kModels) {
    const Event torn = ld(1, kA, 0x1111'2222, 4);
    expect_violation(model, old + Events{torn}, "torn-load", {"core 0's store at event 2"});
    expect_violation(model, old + Events{perform(0, kA, 0x2222'2222, 4), torn}, "torn-load", {});
    expect_violation(model, old + Events{ld(1, kA, 0x1111'2223, 4)}, "never-written", {});
  }
}

TEST(LockstepWindow, ManyAddressesShareABoundedHistory) {
  Lockstep lockstep(Model::wmm, 128);
  for (Addr address = 0; address < 1100; ++address) {
    for (Word value = 0; value < 100; ++value) lockstep.observe(amo(0, address, value, value + 1));
  }
  EXPECT_TRUE(lockstep.observe(ld(1, 1000, 0)));
  EXPECT_TRUE(lockstep.observe(ld(1, 1099, 37)));
  EXPECT_FALSE(lockstep.observe(ld(2, 1099, 36)));
  EXPECT_EQ(lockstep.finding().cause, "window-exceeded");
}

// Each way of searching a history must find the oldest fit: only then can the newer ones be read.
TEST(LockstepLoads, FindTheOldestFitAtEveryDepthAndPeriod) {
  for (const Word period : {2, 7, 150, 800}) {
    for (const Word writes : {127, 128, 129, 700}) {
      Events events;
      for (Word n = 0; n < writes; ++n) events.push_back(amo(0, kA, n % period, (n + 1) % period));
      for (Word n = 0; n <= writes; ++n) events.push_back(ld(1, kA, n % period));
      expect_accepted(Model::wmm, events);
      events.push_back(ld(1, kA, (writes - 1) % period));
      expect_violation(Model::wmm, events, "stale-after-newer-read", {});
    }
  }
}

TEST(Lockstep, RefusesABadSizeAndALateInit) {
  EXPECT_EQ(follow(Model::wmm, {ld(0, kA, 0, 3)}).finding().status, Status::bad_input);
  EXPECT_EQ(follow(Model::wmm, {ld(0, kA, 0), init(kA, 1)}).finding().cause, "late-init");
}

TEST(Lockstep, KeepsAFindingAndItsPositionUntilReset) {
  Lockstep lockstep(Model::wmm);
  EXPECT_FALSE(lockstep.observe(ld(0, kA, 1), 42));
  EXPECT_FALSE(lockstep.observe(ld(0, kA, 0)));
  EXPECT_EQ(lockstep.finding().position, 42);
  lockstep.reset();
  EXPECT_TRUE(lockstep.observe(ld(0, kA, 0)));
}

TEST(TraceWriter, WritesOneLineForEachEvent) {
  Event load = with_tag(with_registers(ld(1, kA, 5, 4), 4, 3), kInitialTag);
  load.rs[2] = 7;
  load.pc = 2;
  load.time = 9;
  std::string text;
  for (const Event& event : {init(kA, 5), with_tag(st(0, kA, 1), 3), perform(0, kA, 1), load,
                             amo(1, kA, 1, 2), sc(1, kA, 3), commit(0)}) {
    append_event(text, event);
  }
  EXPECT_EQ(text,
            "init 0x1000 5\n0 st 0x1000 1 tag=3\n0 perform 0x1000 1\n"
            "1 ld 0x1000 5 rs=3,7 rd=4 from=0 size=4 pc=2 t=9\n"
            "1 amo 0x1000 1 2\n1 sc 0x1000 3 ok\n0 commit\n");
}

}  // namespace
}  // namespace i2e::testing
