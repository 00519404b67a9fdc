#include <gmock/gmock.h>

#include "i2e/check/trace/trace_writer.h"
#include "i2e/machine/load_queue.h"
#include "i2e/program/litmus_reader.h"
#include "platform/elaborated.h"
#include "support/random_program.h"

namespace i2e::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

struct CheckedPlatform : tlm::tlm_analysis_if<Observation> {
  CheckedPlatform(Machine machine, const char* scheduler_name, const char* rtl, unsigned cores = 4)
      : parts({*rtl == 0 ? RtlSelection() : RtlSelection({rtl}, machine)}),
        scheduler(make_scheduler(scheduler_name)),
        platform(sc_core::sc_gen_unique_name("platform"), {.machine = machine, .cores = cores},
                 parts, *scheduler) {
    platform.subscribe(*this);
  }
  void write(const Observation& seen) override {
    Event event = seen.event;
    event.time = platform.elapsed();
    append_event(trace, event);
  }
  std::string trace_of(const Program& program, std::uint64_t seed) {
    trace.clear();
    platform.load(program);
    platform.run({.seed = seed});
    return trace;
  }

  CheckedParts parts;
  std::unique_ptr<Scheduler> scheduler;
  Platform platform;
  std::string trace;
};

using Rig = Elaborated<CheckedPlatform>;
const Rig vp(Machine::ccm_vp, "biased", "");
const Rig vp_wide(Machine::ccm_vp, "biased", "", 9U);
const Rig vp_uniform(Machine::ccm_vp, "uniform", "");
const Rig vp_rtl(Machine::ccm_vp, "biased", "all");
const Rig vp_rtl_wide(Machine::ccm_vp, "biased", "all", 9U);
const Rig vp_rtl_store_buffer(Machine::ccm_vp, "biased", "store-buffer");
const Rig vp_rtl_load_queue(Machine::ccm_vp, "biased", "load-queue");
const Rig d_priority(Machine::ccm_d, "priority", "");
const Rig d_rtl(Machine::ccm_d, "uniform", "all");
const Rig hmb(Machine::hmb, "biased", "");
const Rig hmb_rtl(Machine::hmb, "biased", "all");
const Rig hmb_wide(Machine::hmb, "biased", "", 9U);
const Rig hmb_rtl_wide(Machine::hmb, "biased", "all", 9U);
const Rig hmb_priority(Machine::hmb, "priority", "all");

Program litmus(const std::string& body) { return parse_litmus("RISCV t\n" + body, "t").program; }

const char* const kEndlessSpin = R"({ 0:x5=a; 1:x5=b; }
  P0             | P1          ;
  L: lw x6,0(x5) | sw x5,0(x5) ;
  beq x6,x0,L    |             ;
  exists (a=0))";

TEST(PlatformTest, RandomProgramsPassWithTinyBuffersAndObeyTheProtocol) {
  for (const Rig* rig : {&vp, &vp_uniform, &vp_rtl, &vp_rtl_store_buffer, &vp_rtl_load_queue,
                         &d_priority, &d_rtl, &hmb, &hmb_rtl, &hmb_priority}) {
    Platform& platform = (*rig)->platform;
    for (std::uint64_t seed = 0; seed < 400; ++seed) {
      Random random(seed);
      const Program program =
          random_program(random, {.threads = 4, .operations = 12, .mixes_sizes = seed % 2 == 0});
      platform.load(program);
      const Sizes sizes = {random.pick({1U, 3U, 8U, 32U}), random.between(1, 3),
                           random.between(1, 3), random.between(1, 4)};
      ASSERT_EQ(platform.run({seed, sizes}).text, "") << platform.name() << " seed " << seed;
      ASSERT_EQ((*rig)->parts.complaint(), "") << platform.name() << " seed " << seed;
    }
    EXPECT_GT((*rig)->parts.completed(), 4000U);
    EXPECT_GT(platform.coverage()[Point::rob_full], 0U);
    EXPECT_GT(
        platform.coverage()[Point::store_buffer_full] + platform.coverage()[Point::segment_full],
        0U);
  }
}

TEST(PlatformTest, ASeedReplaysWhateverRanBeforeAndHoweverManyCoresExist) {
  const Program spin = litmus(kEndlessSpin);
  for (const auto& [first, second] : {std::pair{&vp, &vp_wide},
                                      {&hmb, &hmb_wide},
                                      {&vp_rtl, &vp_rtl_wide},
                                      {&hmb_rtl, &hmb_rtl_wide}}) {
    for (std::uint64_t seed = 0; seed < 100; ++seed) {
      Random random(seed);
      const Program program = random_program(random, {.threads = 4, .operations = 8});
      (*second)->platform.load(spin);
      (*second)->platform.run({.seed = seed, .instruction_limit = 20});
      const std::string trace = (*first)->trace_of(program, seed);
      ASSERT_FALSE(trace.empty());
      ASSERT_EQ((*second)->trace_of(program, seed), trace) << "seed " << seed;
    }
  }
}

TEST(PlatformTest, EverySchedulerLetsALockBeTaken) {
  const Program lock = litmus(R"({ 0:x5=l; 0:x6=n; 0:x7=1; 1:x5=l; 1:x6=n; 1:x7=1; }
    P0                          | P1                       ;
    L: amoswap.w.aq x8,x7,(x5)  | M: lr.w.aq x8,0(x5)      ;
    bne x8,x0,L                 | bne x8,x0,M              ;
                                | sc.w.aq x8,x7,0(x5)      ;
                                | bne x8,x0,M              ;
    lw x9,0(x6)                 | lw x9,0(x6)              ;
    addi x9,x9,1                | addi x9,x9,1             ;
    sw x9,0(x6)                 | sw x9,0(x6)              ;
    sw.rl x0,0(x5)              | sw.rl x0,0(x5)           ;
    forall (n=2))");
  for (const Rig* rig : {&vp, &vp_uniform, &d_priority, &hmb, &hmb_priority}) {
    Platform& platform = (*rig)->platform;
    platform.load(lock);
    for (std::uint64_t seed = 0; seed < 100; ++seed) {
      ASSERT_EQ(platform.run({.seed = seed, .instruction_limit = 20000}).text, "");
      ASSERT_EQ(platform.memory_value(platform.register_value(0, 6)), 2U);
    }
  }
}

TEST(PlatformTest, ALoopThatNeverEndsIsNotDecided) {
  for (const char* body : {kEndlessSpin, "{}\nP0;\nL: j L;\nexists (a=0)"}) {
    const Program program = litmus(body);
    vp->platform.load(program);
    const Finding& finding = vp->platform.run({.instruction_limit = 5000});
    EXPECT_EQ(finding.status, Status::undecided);
    EXPECT_THAT(finding.text, HasSubstr("5000 instructions"));
  }
}

TEST(PlatformTest, AStrayAddressIsAnErrorOnlyIfItRetires) {
  const auto status_when = [](const char* flag) {
    const Program program = litmus(std::string("{ 0:x5=a; a=") + flag +
                                   "; }\nP0;\nlw x6,0(x5);\nbeq x6,x0,L;\nlw x7,0(x6);\nL:;\n"
                                   "exists (a=0)");
    vp->platform.load(program);
    Status status = Status::ok;
    for (std::uint64_t seed = 0; seed < 50; ++seed) {
      status = worst(status, vp->platform.run({.seed = seed}).status);
    }
    return status;
  };
  EXPECT_EQ(status_when("0"), Status::ok);
  EXPECT_EQ(status_when("8"), Status::bad_input);
}

// Never lets a store go, or answers every load with a replay.
struct StuckParts : Parts {
  struct Buffer : StoreBufferLogic {
    void reset(unsigned capacity) override { real.reset(capacity); }
    unsigned size() const override { return real.size(); }
    bool holds_request() const override { return real.holds_request(); }
    Handling offer(const Request& request, bool ready) override {
      return real.offer(request, ready);
    }
    Handling release(bool ready) override { return real.release(ready); }
    Mask drainable() const override { return 0; }
    Request store_at(Slot entry) override { return real.store_at(entry); }
    Request st_req(Slot entry) override { return real.st_req(entry); }
    Handling respond(const Response& response) override { return real.respond(response); }
    StoreBuffer real;
  };
  struct Queue : OrderingLogic {
    void reset(Machine, unsigned) override { idle = 0; }
    void allocate(Slot, Kind) override {}
    void retire(Slot, Slot) override {}
    void flush(Mask) override {}
    void load_address(Slot slot, Extent) override { idle |= bit(slot); }
    Kill store_executed(Slot, Extent, Word, Tag) override { return {}; }
    Mask issuable() override { return idle; }
    Issue issue(Slot slot) override { return idle &= ~bit(slot), Issue{}; }
    Arrival respond(Slot slot, Tag) override { return idle |= bit(slot), Arrival{Arrival::replay}; }
    Kill atomic_conflict(Slot, Extent) override { return {}; }
    Kill atomic_read(Slot, Extent, Tag) override { return {}; }
    bool mispredicted(Word, Word) override { return false; }
    Mask idle = 0;
  };
  std::unique_ptr<StoreBufferLogic> store_buffer(RunContext&, CoreId) override {
    return std::make_unique<Buffer>();
  }
  std::unique_ptr<OrderingLogic> load_queue(RunContext&, CoreId) override {
    return std::make_unique<Queue>();
  }

  std::unique_ptr<Scheduler> scheduler = make_scheduler("uniform");
  Platform platform{"stuck", {.machine = Machine::ccm_d}, *this, *scheduler};
};
const Elaborated<StuckParts> stuck;

TEST(WatchdogTest, ADeadlockSaysWhatEachBlockWaitsFor) {
  const Program program = litmus("{ 0:x5=a; }\nP0;\nsw x0,0(x5);\nfence w,w;\nexists (a=0)");
  stuck->platform.load(program);
  const Finding& finding = stuck->platform.run({});
  EXPECT_EQ(finding.status, Status::failed);
  EXPECT_EQ(finding.cause, "deadlock");
  EXPECT_THAT(finding.text, AllOf(HasSubstr("core0: `fence w,w` (line 5)"),
                                  HasSubstr("store_buffer0: holds 1 stores")));
}

TEST(WatchdogTest, ALivelockIsAHangToo) {
  const Program program = litmus("{ 0:x5=a; }\nP0;\nlw x6,0(x5);\nexists (a=0)");
  stuck->platform.load(program);
  const Finding& finding = stuck->platform.run({});
  EXPECT_EQ(finding.cause, "livelock");
  EXPECT_THAT(finding.text, HasSubstr("`lw x6,0(x5)`"));
}

}  // namespace
}  // namespace i2e::testing
