// Drives the pins of `ccm` and `msi` with random requests, and serves each on Ccm as it is
// answered.

#include <gmock/gmock.h>

#include "i2e/base/input_error.h"
#include "i2e/machine/ccm.h"
#include "rtl/bugs.h"
#include "rtl/cluster.h"
#include "rtl/msi_observer.h"
#include "rtl/own_blocks.h"
#include "rtl/pins.h"
#include "rtl/rtl_block.h"
#include "rtl/rtl_simulator.h"

namespace i2e::testing {
namespace {

RtlSource top_of(std::string_view block) {
  return {block == "msi" ? make_Vi2e_msi : make_Vi2e_ccm};
}

RtlSource cluster_of(std::string_view block, unsigned nodes) {
  return {[=](VerilatedContext& context, const char* name) {
    return block == "msi"
               ? make_cluster(context, name, make_Vi2e_msi_home, make_Vi2e_msi_node, nodes)
               : make_cluster(context, name, make_Vi2e_ccm_home, make_Vi2e_request_buffer, nodes);
  }};
}

class MemoryBench {
 public:
  MemoryBench(const RtlSource& source, unsigned most_ports, std::uint8_t bug_code = 0)
      : simulator_("", bug_code), rtl_(simulator_.make(source, "memory")), most_ports_(most_ports) {
    if (MsiObserver::fits(rtl_)) observer_.emplace(rtl_);
  }

  // The first step that Ccm could not have taken, or nothing.
  std::string run(std::uint64_t seed) {
    restart(seed);
    for (unsigned left = 100 * kRequests; answered_ < kRequests && complaint_.empty(); --left) {
      require(left > 0, "a request was never answered");
      cycle();
    }
    return simulator_.take_failed_assertion().value_or(complaint_);
  }

  Coverage coverage;

 private:
  static constexpr unsigned kRequests = 400;

  void restart(std::uint64_t seed) {
    random_ = Random(seed);
    ports_ = random_.pick({1U, 2U, 3U, most_ports_, most_ports_});
    program_.locations.resize(random_.pick({1U, 2U, 3U, 16U, 700U}));
    const Addr stride = random_.pick({8U, 64U, 0x1000U, 0x10000U});
    Addr address = random_.next() << 24;
    for (Location& location : program_.locations) location.address = address += stride;
    eagerness_ = random_.pick({5U, 30U, 90U});
    mixes_sizes_ = random_.one_in(2);
    offered_ = sent_ = answered_ = 0;
    slots_ = {};
    complaint_.clear();
    twin_.reset(program_, ports_, kMaxSlots);
    req_valid_.set(0);
    rtl_.reset(random_.pick({1U, 2U, 4U, 16U}));
    if (observer_) observer_->start_run(program_);
  }

  void cycle() {
    for (const Slot port : each(first_slots(ports_) & ~offered_)) {
      if (sent_ == kRequests || !random_.percent(eagerness_)) continue;
      put(req_.words() + port * kMessageWords, draw_request(port, ++sent_));
      offered_ |= bit(port);
    }
    req_valid_.set(offered_);
    rsp_ready_.set(random_.next() | random_.next());
    rtl_.randomize(random_.next());
    rtl_.settle();
    if (observer_) observer_->observe(0, coverage);
    for (const Slot port : each(offered_ & req_ready_.get())) {
      twin_.accept(port, sample_request(req_.words() + port * kMessageWords));
      offered_ &= ~bit(port);
    }
    for (const Slot port : each(rsp_valid_.get() & rsp_ready_.get())) check_response(port);
    rtl_.rise();
  }

  Request draw_request(CoreId core, Tag tag) {
    Request request = {
        .kind = random_.pick({Kind::load, Kind::load, Kind::load, Kind::store, Kind::store,
                              Kind::amo, Kind::lr, Kind::sc}),
        .op = static_cast<Op>(random_.below(static_cast<unsigned>(Op::compare_swap) + 1)),
        .size = mixes_sizes_ ? random_.pick<std::uint8_t>({1, 2, 4, 8}) : std::uint8_t{8},
        .slot = lowest(~slots_[core]),
        .core = core,
        .address = random_.pick(program_.locations).address,
        .data = random_.one_in(2) ? random_.next() : random_.below(3),
        .compare = random_.below(3),
        .tag = tag};
    slots_[core] |= bit(request.slot);
    // The RTL reserves whole doublewords.
    if (request.kind == Kind::lr) request.size = 8;
    if (random_.one_in(2)) request.address += random_.below(8) & ~(request.size - 1U);
    if (request.kind == Kind::load && random_.one_in(8)) request.address = random_.next();
    if (random_.one_in(64)) request.kind = Kind::commit;
    return request;
  }

  void check_response(unsigned port) {
    ++answered_;
    const Response response = sample_response(rsp_.words() + port * kMessageWords);
    slots_[port] &= ~bit(response.slot);
    for (const Slot entry : each(twin_.waiting(port))) {
      if (!answers(response, twin_.at(port, entry))) continue;
      Response expected = twin_.serve(port, entry).response;
      // The RTL has one tag for a doubleword, which names no store once sizes have been mixed.
      if (response.from == kNoTag && mixes_sizes_) expected.from = kNoTag;
      require(expected == response, "a response differs from CCM's");
      return require(has(perform_.get(), port) == (response.kind == Kind::store),
                     "perform_o is wrong");
    }
    require(false, "a request that did not wait was answered");
  }

  void require(bool holds, const char* what) {
    if (!holds && complaint_.empty()) complaint_ = what;
  }

  RtlSimulator simulator_;
  RtlModel rtl_;
  Signal req_valid_ = rtl_.input("req_valid_i", RtlModel::kAnyWidth);
  Signal req_ready_ = rtl_.output("req_ready_o", RtlModel::kAnyWidth);
  Signal req_ = rtl_.input("req_i", RtlModel::kAnyWidth);
  Signal rsp_valid_ = rtl_.output("rsp_valid_o", RtlModel::kAnyWidth);
  Signal rsp_ready_ = rtl_.input("rsp_ready_i", RtlModel::kAnyWidth);
  Signal rsp_ = rtl_.output("rsp_o", RtlModel::kAnyWidth);
  Signal perform_ = rtl_.output("perform_o", RtlModel::kAnyWidth);
  std::optional<MsiObserver> observer_;
  unsigned most_ports_;
  Ccm twin_;
  Random random_;
  Program program_;
  unsigned ports_ = 0;
  unsigned eagerness_ = 0;
  bool mixes_sizes_ = false;
  std::array<Mask, kMaxCores> slots_ = {};  // in use
  Mask offered_ = 0;
  unsigned sent_ = 0;
  unsigned answered_ = 0;
  std::string complaint_;
};

TEST(MemoryBenchTest, EachAnswerIsARuleFiringOfCcmThroughEveryTransitionAndRace) {
  for (const std::string_view block : {"ccm", "msi"}) {
    MemoryBench bench(top_of(block), 4);
    for (std::uint64_t seed = 0; seed < 200; ++seed)
      ASSERT_EQ(bench.run(seed), "") << block << ", seed " << seed;
    for (unsigned index = 0; index < kPointCount; ++index) {
      const std::string_view name = name_of(static_cast<Point>(index));
      EXPECT_EQ(bench.coverage.points[index] > 0, name.starts_with("msi/") && block == "msi")
          << name;
    }
  }
}

TEST(MemoryBenchTest, SoIsEachOfSixtyFourPorts) {
  for (const std::string_view block : {"ccm", "msi"}) {
    MemoryBench bench(cluster_of(block, kMaxCores), kMaxCores);
    for (std::uint64_t seed = 0; seed < 40; ++seed)
      ASSERT_EQ(bench.run(seed), "") << block << ", seed " << seed;
  }
}

TEST(MemoryBenchTest, NoticesEveryBug) {
  unsigned tried = 0;
  for (const Bug& bug : all_bugs()) {
    if (bug.block != "ccm" && bug.block != "msi") continue;
    ++tried;
    MemoryBench bench(top_of(bug.block), 4, bug.code);
    std::uint64_t seed = 0;
    while (seed < 200 && bench.run(seed).empty()) ++seed;
    EXPECT_LT(seed, 200U) << bug.name;
  }
  EXPECT_GE(tried, 5U);
}

TEST(MemoryBenchTest, AllTakesMsiAndBothAreRefused) {
  const RtlSelection all({"all"}, Machine::ccm_d);
  EXPECT_TRUE(all.has(RtlBlock::msi));
  EXPECT_FALSE(all.has(RtlBlock::ccm));
  EXPECT_THROW(RtlSelection({"ccm", "msi"}, Machine::ccm_d), InputError);
}

}  // namespace
}  // namespace i2e::testing
