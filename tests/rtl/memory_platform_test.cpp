#include <gmock/gmock.h>

#include "i2e/base/input_error.h"
#include "i2e/check/trace/trace_writer.h"
#include "i2e/program/litmus_reader.h"
#include "platform/elaborated.h"
#include "support/random_program.h"

namespace i2e::testing {
namespace {

struct MemoryRig : tlm::tlm_analysis_if<Observation> {
  MemoryRig(const char* block, unsigned cores)
      : parts({RtlSelection({block}, Machine::ccm_d)}),
        platform(sc_core::sc_gen_unique_name("platform"),
                 {.machine = Machine::ccm_d, .cores = cores}, parts, *scheduler) {
    platform.subscribe(*this);
  }
  void write(const Observation& seen) override { append_event(trace, seen.event); }

  std::string trace_of(const Program& program, const RunOptions& options) {
    trace.clear();
    platform.load(program);
    platform.run(options);
    return trace;
  }

  CheckedParts parts;
  std::unique_ptr<Scheduler> scheduler = make_scheduler("biased");
  Platform platform;
  std::string trace;
};

const Elaborated<MemoryRig> narrow_ccm("ccm", 4U);
const Elaborated<MemoryRig> wide_ccm("ccm", 9U);
const Elaborated<MemoryRig> narrow_msi("msi", 4U);
const Elaborated<MemoryRig> wide_msi("msi", 9U);

TEST(MemoryPlatformTest, ASeedReplaysAfterAnAbandonedRunAndOnMoreCores) {
  for (const auto& [narrow, wide] : {std::pair{&narrow_ccm, &wide_ccm}, {&narrow_msi, &wide_msi}}) {
    for (std::uint64_t seed = 0; seed < 100; ++seed) {
      Random random(seed);
      const Program other = random_program(random, {.threads = 9, .operations = 16});
      const Program program =
          random_program(random, {.threads = 4, .operations = 12, .mixes_sizes = seed % 2 == 0});
      (*wide)->trace_of(other, {.seed = seed, .instruction_limit = 10});
      const std::string trace = (*narrow)->trace_of(program, {.seed = seed});
      ASSERT_FALSE(trace.empty());
      ASSERT_EQ((*narrow)->parts.complaint(), "") << "seed " << seed;
      ASSERT_EQ((*wide)->trace_of(program, {.seed = seed}), trace) << "seed " << seed;
    }
  }
}

TEST(MemoryPlatformTest, RefusesMoreThanWasBuilt) {
  Program program;
  program.threads.resize(1);
  for (Platform* platform : {&narrow_ccm->platform, &narrow_msi->platform}) {
    program.locations.clear();
    platform->load(program);
    EXPECT_THROW(platform->run({.sizes = {.request_buffer = I2E_RTL_REQUEST_BUFFER_DEPTH + 1}}),
                 InputError);
    program.locations.resize(I2E_RTL_MEMORY_CELLS + 1);
    EXPECT_THROW(platform->run({}), InputError);
  }
}

TEST(MemoryPlatformTest, AnScSucceedsAlthoughItsLineWasEvicted) {
  const char* const text = R"(RISCV evicted
    Addresses=a:0x10000 b:0x20000
    { 0:x5=a; 0:x6=b; 0:x7=1; }
    P0                 ;
    L: lr.w x8,0(x5)   ;
    add x9,x6,x8       ;
    amoswap.w x9,x0,(x9) ;
    sc.w x8,x7,0(x5)   ;
    bne x8,x0,L        ;
    forall (a=1))";
  const Program program = parse_litmus(text, "evicted").program;
  Platform& platform = narrow_msi->platform;
  platform.load(program);
  const std::uint64_t evictions = platform.coverage()[Point::msi_s_to_si];
  EXPECT_EQ(platform.run({.seed = 1, .instruction_limit = 1000}).text, "");
  EXPECT_GT(platform.coverage()[Point::msi_s_to_si], evictions);
}

}  // namespace
}  // namespace i2e::testing
