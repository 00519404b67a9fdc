#include <gtest/gtest.h>

#include <deque>

#include "check/black_box/verdicts.h"
#include "check/lockstep/events.h"
#include "i2e/check/lockstep/lockstep.h"
#include "i2e/check/trace/trace_writer.h"
#include "support/model_runs.h"

namespace i2e::testing {
namespace {

constexpr CoreId kCores = 3;
constexpr unsigned kBytes = 16;
using Memory = std::array<std::uint8_t, kBytes>;

void write_to(const Event& store, Memory& memory) {
  for (unsigned n = 0; n < store.size; ++n) memory[store.address + n] = store.written >> 8 * n;
}

// Cores with in-order store buffers that access a few bytes at every size and alignment. Where
// `lags` is set, a core reads a snapshot of memory that it renews only now and then.
std::vector<Event> run_byte_machine(Random& random, bool lags) {
  Memory memory = {};
  std::array<Memory, kCores> snapshots = {};
  std::array<std::deque<Event>, kCores> buffers;
  const Word value_bits = random.pick({~Word{0}, Word{0x0101'0101'0101'0101}});
  std::vector<Event> events;
  while (events.size() < 80) {
    const auto core = static_cast<CoreId>(random.below(kCores));
    const std::uint8_t size = 1 << random.below(4);
    Addr address = random.below(kBytes - size + 1);
    if (!random.one_in(8)) address -= address % size;
    if (random.one_in(4)) {
      const Word value = (random.next() & value_bits) >> (64 - 8 * size);
      events.push_back(buffers[core].emplace_back(st(core, address, value, size)));
    } else if (!buffers[core].empty() && random.one_in(2)) {
      write_to(events.emplace_back(as(EventKind::perform, buffers[core].front())), memory);
      buffers[core].pop_front();
      snapshots[core] = memory;
    } else {
      if (!lags || random.one_in(3)) snapshots[core] = memory;
      Memory seen = snapshots[core];
      for (const Event& store : buffers[core]) write_to(store, seen);
      Word value = 0;
      for (unsigned n = 0; n < size; ++n) value |= Word{seen[address + n]} << 8 * n;
      events.push_back(ld(core, address, value, size));
    }
  }
  return events;
}

TEST(MixedSizes, LockstepAcceptsACorrectMachine) {
  for (const Model model : {Model::tso, Model::pso, Model::wmm, Model::wmm_d, Model::wmm_s}) {
    Lockstep lockstep(model);
    std::uint64_t undecided = 0;
    for (std::uint64_t seed = 0; seed < scaled(500); ++seed) {
      Random random(seed);
      std::string trace;
      lockstep.reset();
      for (const Event& event : run_byte_machine(random, model >= Model::wmm)) {
        append_event(trace, event);
        if (!lockstep.observe(event)) break;
      }
      const Finding& finding = lockstep.finding();
      undecided += finding.status == Status::undecided;
      ASSERT_TRUE(finding.status == Status::ok || finding.status == Status::undecided)
          << "seed " << seed << '\n'
          << trace << finding.text;
    }
    EXPECT_LT(undecided, scaled(25)) << name_of(model);
    RecordProperty(std::string(name_of(model)), std::to_string(undecided) + " not decided");
  }
}

TEST(MixedSizes, SoDoesTheBlackBoxCheckerWithoutItsPerforms) {
  for (std::uint64_t seed = 0; seed < scaled(300); ++seed) {
    Random random(seed);
    const Model model = random.pick({Model::tso, Model::pso, Model::wmm, Model::wmm_d, Model::wmm_s,
                                     Model::rvwmo, Model::ztso});
    std::vector<Event> events =
        run_byte_machine(random, model >= Model::wmm && model != Model::ztso);
    ASSERT_EQ(judge_live(model, events).text, "") << "seed " << seed << '\n' << trace_text(events);
    std::erase_if(events, [](const Event& event) { return event.kind == EventKind::perform; });
    ASSERT_EQ(judge(model, events).text, "") << "seed " << seed << '\n' << trace_text(events);
  }
}

TEST(MixedSizes, ALoadSeesAllOfABufferedStoreOrNone) {
  const auto cause = [](Word loaded) {
    Lockstep lockstep(Model::wmm_s);
    lockstep.observe(st(0, 0, 0x1001, 4));
    lockstep.observe(ld(1, 0, loaded, 8));
    return lockstep.finding().cause;
  };
  EXPECT_EQ(cause(0), "");
  EXPECT_EQ(cause(0x1001), "");
  EXPECT_EQ(cause(0x0001), "torn-load");
}

}  // namespace
}  // namespace i2e::testing
