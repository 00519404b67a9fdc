#include <gmock/gmock.h>

#include <deque>

#include "check/black_box/random_run.h"
#include "check/black_box/verdicts.h"
#include "check/lockstep/events.h"
#include "i2e/program/semantics.h"
#include "support/model_runs.h"

namespace i2e::testing {
namespace {

std::string cause_of(const std::string& trace) {
  return judge_live(Model::rvwmo, events_in(trace)).cause;
}

TEST(Live, ForgettingNeverRaisesAnAlarm) {
  std::map<Status, unsigned> counts;
  for (std::uint64_t seed = 0; seed < scaled(200); ++seed) {
    Random random(seed);
    const RunShape shape = {.model = random.pick({Model::sc, Model::tso, Model::wmm}),
                            .cores = random.between(2, 4),
                            .operations = 600,
                            .addresses = random.pick({2U, 8U}),
                            .fence_percent = random.pick({0U, 10U}),
                            .amo_percent = 5,
                            .by_core = false,
                            .values = random.pick({0U, 2U, 20U})};
    const Model model = random.pick({shape.model, Model::wmm_d, Model::rvwmo});
    const Finding finding = judge_live(model, random_run(shape, seed), random.pick({1, 4, 30}));
    ASSERT_NE(finding.status, Status::failed) << "seed " << seed << '\n' << finding.text;
    ++counts[finding.status];
  }
  EXPECT_GT(counts[Status::ok], scaled(100));
}

TEST(Live, AReadThatOnlyThePastExplainsIsNotDecided) {
  std::vector<Event> events = {ld(1, 0x200, 0)};
  for (Word value = 1; value < 200; ++value)
    events.insert(events.end(), {st(0, 0x100, value), ld(1, 0x200, 0)});
  events.push_back(ld(1, 0x100, 3));
  EXPECT_EQ(judge_live(Model::rvwmo, events, 8).cause, "window");
  EXPECT_EQ(judge_live(Model::rvwmo, events).text, "");
  events.back().read = 300;
  EXPECT_EQ(judge_live(Model::rvwmo, events, 8).cause, "unwritten-value");
}

TEST(Live, ReportsWithinThreeWindows) {
  constexpr std::uint64_t kWindow = 300;
  for (const Model model : kAllModels) {
    const auto events =
        random_run({std::min(model, Model::wmm), 4, 8000, 16, 5, 0, false, true}, 1);
    const std::uint64_t line = judge(model, events).position;
    Live live(model, kWindow);
    std::uint64_t count = 0;
    while (count < events.size() && live.observe(events[count], count + 1)) ++count;
    EXPECT_EQ(live.verdict().finding.status, Status::failed) << name_of(model);
    EXPECT_LE(count, line + 3 * kWindow) << name_of(model);
  }
}

TEST(Live, WaitsForTheOtherCoresOfATraceThatGoesCoreByCore) {
  EXPECT_EQ(judge_live(Model::tso, random_run({.operations = 2000}, 1), 16).text, "");
}

TEST(Live, PerformsMakeItSharper) {
  const std::string fenced =
      "0 st 0x100 1; 0 fence w,w; 0 st 0x200 1; 0 perform 0x200 1; 0 perform 0x100 1";
  EXPECT_EQ(cause_of(fenced), "order-cycle");
  EXPECT_EQ(judge(Model::rvwmo, events_in(fenced)).text, "");
  EXPECT_EQ(cause_of("0 st 0x100 1; 1 st 0x100 2; 0 perform 0x100 1; 1 perform 0x100 2; 2 ld 0x100 "
                     "2; 2 ld 0x100 1"),
            "coherence-cycle");
  EXPECT_EQ(cause_of("0 st 0x100 1; 0 st 0x100 2; 0 perform 0x100 2; 0 perform 0x100 1"),
            "perform-without-store");
  // One write of a line, a perform that is reported before its store, and one of an atomic.
  EXPECT_EQ(cause_of("0 st 0x108 1 size=8; 0 fence; 0 st 0x100 1 size=8; 0 perform 0x100 1 size=8; "
                     "0 perform 0x108 1 size=8"),
            "");
  EXPECT_EQ(cause_of("0 perform 0x100 1; 0 st 0x100 1; 0 amo 0x100 1 2; 0 perform 0x100 2"), "");

  Live live(Model::rvwmo);
  for (const Event& event : events_in("0 st 0x100 1; 0 perform 0x100 1; 0 st 0x100 2"))
    live.observe(event, 1);
  EXPECT_FALSE(live.finish(true));
  EXPECT_EQ(live.verdict().finding.cause, "store-not-performed");
}

// In-order buffers, in which a store merges into the youngest entry if that is of its word.
TEST(Live, AcceptsAStoreBufferThatMerges) {
  struct Entry {
    Addr word;
    std::map<unsigned, Word> bytes;
  };
  for (std::uint64_t seed = 0; seed < scaled(200); ++seed) {
    Random random(seed);
    std::map<Addr, Word> memory;
    std::array<std::deque<Entry>, 3> buffers;
    std::vector<Event> events;
    const Word value_bits = random.pick({~Word{0}, Word{1}});
    while (events.size() < 150) {
      const auto core = static_cast<CoreId>(random.below(buffers.size()));
      std::deque<Entry>& buffer = buffers[core];
      const auto size = static_cast<std::uint8_t>(1 << random.below(4));
      const Addr word = random.pick({0x100, 0x108, 0x200});
      const unsigned offset = size * random.below(8 / size);
      Word value = 0;
      if (random.one_in(2)) {
        value = truncate(random.next() & value_bits, size);
        if (buffer.empty() || buffer.back().word != word) buffer.push_back({word});
        for (unsigned n = 0; n < size; ++n) buffer.back().bytes[offset + n] = value >> 8 * n & 0xff;
        events.push_back(st(core, word + offset, value, size));
      } else if (!buffer.empty() && random.one_in(2)) {
        const Entry& oldest = buffer.front();
        for (const auto& [n, byte] : oldest.bytes) {
          value |= (memory[oldest.word + n] = byte) << 8 * n;
          if (oldest.bytes.size() < 8) events.push_back(perform(core, oldest.word + n, byte, 1));
        }
        if (oldest.bytes.size() == 8) events.push_back(perform(core, oldest.word, value, 8));
        buffer.pop_front();
      } else {
        for (unsigned n = 0; n < size; ++n) {
          Word byte = memory[word + offset + n];
          for (Entry& entry : buffer)
            byte = entry.word == word && entry.bytes.contains(offset + n) ? entry.bytes[offset + n]
                                                                          : byte;
          value |= byte << 8 * n;
        }
        events.push_back(ld(core, word + offset, value, size));
      }
    }
    const Model model =
        random.pick({Model::tso, Model::wmm_d, Model::wmm_s, Model::ztso, Model::rvwmo});
    ASSERT_EQ(judge_live(model, events).text, "") << "seed " << seed << '\n' << trace_text(events);
    ASSERT_NE(judge_live(model, events, 16).status, Status::failed) << "seed " << seed;
  }
}

}  // namespace
}  // namespace i2e::testing
