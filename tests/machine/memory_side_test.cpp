#include <gtest/gtest.h>

#include "i2e/machine/ccm.h"
#include "i2e/machine/segment.h"
#include "i2e/machine/store_buffer.h"

namespace i2e {
namespace {

constexpr Addr kA = 0x100;
constexpr Addr kB = 0x200;

Request request(Kind kind, Addr address = 0, Word data = 0, CoreId core = 0) {
  return {.kind = kind, .core = core, .address = address, .data = data, .tag = 100 + data};
}

StoreBuffer buffer_with(std::initializer_list<Request> stores, unsigned capacity = 4) {
  StoreBuffer buffer;
  buffer.reset(capacity);
  for (const Request& store : stores) EXPECT_EQ(buffer.offer(store, true).action, Handling::keep);
  return buffer;
}

TEST(StoreBufferTest, ForwardsTheYoungestStoreAndPassesOtherLoads) {
  StoreBuffer buffer = buffer_with({request(Kind::store, kA, 1), request(Kind::store, kA, 2)});
  const Handling hit = buffer.offer(request(Kind::load, kA), false);
  EXPECT_EQ(hit.action, Handling::answer);
  EXPECT_EQ(hit.response.value, 2U);
  EXPECT_EQ(hit.response.from, 102U);
  EXPECT_EQ(buffer.offer(request(Kind::load, kB), false).action, Handling::wait);
  EXPECT_EQ(buffer.offer(request(Kind::load, kB), true).action, Handling::pass);
}

TEST(StoreBufferTest, StReqSendsTheOldestOfEachAddressOnce) {
  StoreBuffer buffer = buffer_with(
      {request(Kind::store, kA, 1), request(Kind::store, kA, 2), request(Kind::store, kB, 3)});
  EXPECT_EQ(buffer.drainable(), bit(0) | bit(2));
  const Request first = buffer.st_req(0);
  EXPECT_EQ(first.data, 1U);
  EXPECT_EQ(buffer.drainable(), bit(2));
  buffer.respond(response_to(first));
  EXPECT_EQ(buffer.drainable(), bit(1) | bit(2));
}

TEST(StoreBufferTest, AStoreIsForwardedUntilItsResponse) {
  StoreBuffer buffer = buffer_with({request(Kind::store, kA, 1)}, 1);
  const Request store = buffer.st_req(0);
  EXPECT_EQ(buffer.offer(request(Kind::load, kA), true).action, Handling::answer);
  EXPECT_EQ(buffer.offer(request(Kind::store, kB), true).action, Handling::wait);
  buffer.respond(response_to(store));
  EXPECT_EQ(buffer.offer(request(Kind::load, kA), true).action, Handling::pass);
}

TEST(StoreBufferTest, CommitWaitsForEveryStoreAndAnAtomicForItsOwnAddress) {
  StoreBuffer buffer = buffer_with({request(Kind::store, kA, 1), request(Kind::store, kB, 2)});
  buffer.offer(request(Kind::amo, kA), true);
  EXPECT_EQ(buffer.release(true).action, Handling::wait);
  buffer.respond(response_to(buffer.st_req(0)));
  EXPECT_EQ(buffer.release(true).action, Handling::pass);

  buffer.offer(request(Kind::commit), true);
  const Request last = buffer.st_req(1);
  EXPECT_EQ(buffer.release(true).action, Handling::wait);
  buffer.respond(response_to(last));
  EXPECT_EQ(buffer.release(true).action, Handling::answer);
}

TEST(CcmTest, ServesInAnyOrderAndRefusesWhenFull) {
  Ccm ccm;
  ccm.reset({.locations = {{"a", kA, 5}}}, 2, 2);
  const Slot load = ccm.accept(0, request(Kind::load, kA));
  const Slot store = ccm.accept(0, request(Kind::store, kA, 6));
  EXPECT_EQ(ccm.accept(0, request(Kind::load, kB)), kNoSlot);
  EXPECT_EQ(ccm.serve(1, ccm.accept(1, request(Kind::load, kA))).response.value, 5U);
  ccm.serve(0, store);
  const Response response = ccm.serve(0, load).response;
  EXPECT_EQ(response.value, 6U);
  EXPECT_EQ(response.from, 106U);
}

TEST(MemoryTest, OnlyAnotherCoresWriteOrAnOwnScClearsAReservation) {
  Memory memory;
  memory.reset({});
  memory.serve(request(Kind::lr, kA));
  memory.serve(request(Kind::store, kA, 1));
  memory.serve(request(Kind::store, kB, 1, 1));
  EXPECT_FALSE(memory.serve(request(Kind::sc, kA, 2)).failed);
  EXPECT_TRUE(memory.serve(request(Kind::sc, kA, 3)).failed);
  memory.serve(request(Kind::lr, kA));
  memory.serve(request(Kind::store, kA, 4, 1));
  EXPECT_TRUE(memory.serve(request(Kind::sc, kA, 5)).failed);
  EXPECT_EQ(memory.around(kA).value, 4U);
}

TEST(MemoryTest, HoldsAnyNumberOfAddresses) {
  Memory memory;
  memory.reset({});
  for (Word n = 1; n <= 1000; ++n) memory.serve(request(Kind::store, n << 12, n));
  for (Word n = 1; n <= 1000; ++n) ASSERT_EQ(memory.around(n << 12).value, n);
  EXPECT_EQ(memory.around(1).value, 0U);
}

Segment segment_of(const Request& older, const Request& newer) {
  Segment segment;
  segment.reset(2);
  segment.push(older);
  segment.push(newer);
  return segment;
}

TEST(SegmentTest, ReorderKeepsOneAddressInOrderAndCommitBehindStores) {
  const auto may = [](const Request& older, const Request& newer) {
    return segment_of(older, newer).can_reorder(1);
  };
  EXPECT_TRUE(may(request(Kind::store, kA), request(Kind::load, kB)));
  EXPECT_FALSE(may(request(Kind::load, kA), request(Kind::load, kA)));
  EXPECT_FALSE(may(request(Kind::amo, kA), request(Kind::store, kA)));
  EXPECT_FALSE(may(request(Kind::store, kA, 0, 1), request(Kind::commit)));
  EXPECT_TRUE(may(request(Kind::load, 0), request(Kind::commit)));
  EXPECT_TRUE(may(request(Kind::commit), request(Kind::store, 0)));
}

TEST(SegmentTest, BypassAnswersALoadFromTheStoreBelowIt) {
  EXPECT_FALSE(segment_of(request(Kind::amo, kA), request(Kind::load, kA)).can_bypass(1));
  EXPECT_FALSE(segment_of(request(Kind::store, kA), request(Kind::lr, kA)).can_bypass(1));
  EXPECT_FALSE(segment_of(request(Kind::store, kB), request(Kind::load, kA)).can_bypass(1));
  Segment segment = segment_of(request(Kind::store, kA, 3, 1), request(Kind::load, kA));
  ASSERT_TRUE(segment.can_bypass(1));
  EXPECT_EQ(segment.bypass(1).value, 3U);
  EXPECT_EQ(segment.requests().size(), 1U);
}

TEST(SegmentTest, FlowTakesTheBottomAndMakesRoom) {
  Segment segment = segment_of(request(Kind::store, kA), request(Kind::store, kB));
  EXPECT_FALSE(segment.push(request(Kind::commit)));
  segment.reorder(1);
  EXPECT_EQ(segment.flow().address, kB);
  EXPECT_TRUE(segment.push(request(Kind::commit)));
}

}  // namespace
}  // namespace i2e
