#include <fmt/format.h>
#include <gmock/gmock.h>

#include "check/black_box/verdicts.h"
#include "i2e/check/black_box/input/trace.h"
#include "i2e/explore/model/search.h"
#include "i2e/program/litmus_reader.h"
#include "i2e/program/semantics.h"
#include "support/model_runs.h"

namespace i2e::testing {
namespace {

using ::testing::HasSubstr;

std::string report(const std::string& trace, Model model = Model::rvwmo) {
  return judge_live(model, events_in(trace)).text;
}

// Core 0 publishes 0x100 and then 0x200. Core 1 sees the second and, after `reader`, not the first.
std::string message_passing(const std::string& reader) {
  return "0 st 0x100 1; 0 fence w,w; 0 st 0x200 1;" + reader;
}
// Core 0 copies 0x100 to 0x200 in order, and core 1 reads 0x200 before `writer` sets 0x100.
std::string load_buffering(const std::string& writer) {
  return "0 ld 0x100 1; 0 fence r,w; 0 st 0x200 1; 1 ld 0x200 1 rd=1;" + writer;
}

TEST(MixedSizes, ThePiecesOfAnAccessStayTogetherInAPart) {
  using namespace black_box;
  const Trace trace = {.ops = {{.cell = 0},
                               {.cell = 1},
                               {.kind = OpKind::store, .cell = 0},
                               {.kind = OpKind::store, .cell = 1}},
                       .initial = {0, 1},
                       .wholes = {kNone, kNone, 2, 2}};
  EXPECT_THAT(part_of(trace, std::vector<Id>{2, 3}).wholes,
              ::testing::ElementsAre(kNone, kNone, 2, 2));
}

TEST(Rvwmo, EachRuleForbidsWhatItShouldAndIsNamed) {
  const std::string flag = "1 ld 0x200 1 rd=1;";
  for (const auto& [rule, with, without] : std::vector<std::array<std::string, 3>>{
           {"rule 1", load_buffering("1 st 0x200 2; 2 ld 0x200 2 aq; 2 st 0x100 1"),
            load_buffering("1 st 0x300 2; 2 ld 0x300 2 aq; 2 st 0x100 1")},
           {"co", "0 st 0x100 1; 1 ld 0x100 1; 1 ld 0x100 0",
            "0 st 0x100 1; 1 ld 0x100 0; 1 ld 0x100 1"},
           {"rule 3",
            "0 st 0x100 1; 0 fence; 0 ld 0x200 0; 1 amo 0x200 0 1; 1 ld 0x200 1 aq; 1 ld 0x100 0",
            "0 st 0x100 1; 0 fence; 0 ld 0x200 0; 1 st 0x200 1; 1 ld 0x200 1 aq; 1 ld 0x100 0"},
           {"rule 4: a fence orders them; fence r,r at line 5",
            message_passing(flag + "1 fence r,r; 1 ld 0x100 0"),
            message_passing(flag + "1 fence r,w; 1 ld 0x100 0")},
           {"rule 5", message_passing("1 ld 0x200 1 aq; 1 ld 0x100 0"),
            message_passing("1 ld 0x200 1; 1 ld 0x100 0 aq")},
           {"rule 6", load_buffering("1 st 0x100 1 rl"), load_buffering("1 st 0x100 1 aq")},
           {"rule 7",
            "0 st 0x100 1; 0 fence; 0 ld 0x200 0; 1 st 0x200 1 rl rcsc; 1 ld 0x100 0 aq rcsc",
            "0 st 0x100 1; 0 fence; 0 ld 0x200 0; 1 st 0x200 1 rl; 1 ld 0x100 0 aq"},
           {"rule 8", "0 ld 0x100 1; 0 fence; 0 st 0x200 1; 1 lr 0x200 1; 1 sc 0x100 1 ok",
            "0 ld 0x100 1; 0 fence; 0 st 0x200 1; 1 lr 0x200 1; 1 st 0x100 1"},
           {"rule 9", message_passing(flag + "1 nm rs=1 rd=2; 1 ld 0x100 0 rs=2"),
            message_passing(flag + "1 nm rd=1; 1 ld 0x100 0 rs=1")},
           {"rule 10", load_buffering("1 st 0x100 1 rs=1"), load_buffering("1 st 0x100 1 rs=2")},
           {"rule 11: control dependency; the branch at line 5",
            load_buffering("1 branch rs=1; 1 st 0x100 1"),
            message_passing(flag + "1 branch rs=1; 1 ld 0x100 0")},
           {"rule 12", message_passing(flag + "1 st 0x300 1 rs=1; 1 ld 0x300 1 aq; 1 ld 0x100 0"),
            message_passing(flag +
                            "1 st 0x300 1 rs=1; 1 st 0x300 2; 1 ld 0x300 2 aq; 1 ld 0x100 0")},
           {"rule 13", load_buffering("1 st 0x300 1 base=1; 1 st 0x100 1"),
            load_buffering("1 st 0x300 1 rs=1; 1 st 0x100 1")}}) {
    EXPECT_THAT(report(with), HasSubstr(rule)) << with;
    EXPECT_EQ(report(without), "") << without;
  }
}

TEST(Rvwmo, WhatRealCoresDoRaisesNoAlarm) {
  std::string merged;
  for (unsigned n = 1; n <= 16; ++n)
    merged += fmt::format("0 st {} {} size=4;", 0x100 + 4 * (n % 2), n);
  for (const std::string& trace : std::vector<std::string>{
           // Load buffering, and a store that passes a relaxed AMO.
           "0 ld 0x100 1; 0 st 0x200 1; 1 ld 0x200 1; 1 st 0x100 1",
           "0 amo 0x100 0 1; 0 st 0x200 1; 1 ld 0x200 1; 1 fence r,r; 1 ld 0x100 0",
           // An LR that passes an older load, binds its value early, or takes it from its buffer.
           message_passing("1 ld 0x200 1; 1 lr 0x100 0"),
           "0 st 0x100 1; 0 perform 0x100 1; 1 lr 0x100 0; 1 sc 0x100 2 fail",
           "0 st 0x100 1; 0 lr 0x100 1 aq; 0 ld 0x200 0; 1 st 0x200 1; 1 fence; 1 ld 0x100 0",
           // Orderings that order nothing there.
           message_passing("1 ld 0x200 1; 1 fence w,r; 1 ld 0x100 0"),
           message_passing("1 ld 0x200 1; 1 lr 0x100 0 aq"),
           // A fence that retires at once.
           "0 st 0x100 1; 0 fence rw,rw; 0 st 0x200 1; 0 perform 0x100 1; 0 perform 0x200 1",
           // Merged stores, and one that crosses a line.
           merged + "0 perform 0x100 0xf00000010 size=8; 1 ld 0x104 15 size=4",
           std::string("0 st 0x13e 0x04030201 size=4; 0 perform 0x140 0x0403 size=2;") +
               "1 ld 0x13e 0x04030000 size=4; 0 perform 0x13e 0x0201 size=2",
           // An atomic that retires late, and an SC of another size than its LR.
           "1 ld 0x100 1; 1 st 0x100 2; 1 perform 0x100 2; 0 amo 0x100 0 1",
           std::string("0 lr 0x100 0 size=8; 0 sc 0x100 1 ok size=4;") +
               "0 lr 0x100 1 size=4; 0 sc 0x100 2 ok size=8"}) {
    EXPECT_EQ(report(trace), "") << trace;
    EXPECT_EQ(judge(Model::rvwmo, events_in(trace)).text, "") << trace;
  }
}

TEST(Rvwmo, ZtsoOrdersAllButAStoreBeforeALoad) {
  EXPECT_THAT(report("0 st 0x100 1; 0 st 0x200 1; 1 ld 0x200 1; 1 ld 0x100 0", Model::ztso),
              HasSubstr("as every load is"));
  EXPECT_EQ(
      report("0 st 0x100 1; 0 ld 0x200 0; 1 st 0x200 1; 1 fence.tso; 1 ld 0x100 0", Model::ztso),
      "");
}

TEST(MixedSizes, AnScMayBeTheFirstAccessToItsCell) {
  EXPECT_EQ(report("0 st 0x100 1 size=1; 0 lr 0x100 1 size=4; 0 sc 0x200 2 ok size=4"), "");
}

TEST(Rvwmo, AReservationGuardsWhatTheLrRead) {
  EXPECT_NE(report("0 lr 0x100 0; 1 st 0x100 1; 1 fence; 1 ld 0x200 0; 0 sc 0x200 1 ok"), "");
  const auto status = [](std::uint64_t block) {
    BlackBox box(Model::rvwmo, {.reservation = block});
    add_all(box, events_in("0 lr 0x100 0 size=4; 0 sc 0x104 5 ok size=4"));
    return box.decide().finding.status;
  };
  EXPECT_EQ(status(64), Status::ok);
  EXPECT_EQ(status(4), Status::failed);
}

TEST(Rvwmo, UnknownMemoryStartsWithOneValue) {
  const auto status = [](const std::string& trace) {
    BlackBox box(Model::rvwmo, {.initial_byte = [](Addr) { return std::nullopt; }});
    add_all(box, events_in(trace));
    return box.decide().finding.status;
  };
  EXPECT_EQ(status("0 ld 0x100 7; 1 ld 0x100 7"), Status::ok);
  EXPECT_EQ(status("0 ld 0x100 7; 1 ld 0x100 8"), Status::failed);
  EXPECT_EQ(status("0 ld 0x100 0x0201 size=2; 1 ld 0x101 3 size=1"), Status::failed);
  EXPECT_EQ(status("0 ld 0x100 7; 0 st 0x100 8; 1 ld 0x100 8; 1 st 0x100 7"), Status::ok);
  EXPECT_EQ(status("0 ld 0x100 7; 0 st 0x100 7; 1 ld 0x100 8; 1 st 0x100 8"), Status::failed);
}

// Addresses and data do not change with what is read, so any values make a trace of it.
std::string random_test(Random& random) {
  const unsigned threads = random.between(2, 3);
  const bool is_mixed = random.one_in(2);
  const bool repeats = random.one_in(2);
  std::vector<std::vector<std::string>> code(threads);
  std::string start = "uint64_t x; uint64_t y;";
  std::string shown = "x; y;";
  for (unsigned core = 0; core < threads; ++core) {
    start += fmt::format("{0}:x30=x; {0}:x31=y;", core);
    unsigned last = 0;
    const auto add = [&](const std::string& line) { code[core].push_back(line); };
    const auto result = [&] {
      start += fmt::format("uint64_t {}:x{};", core, ++last);
      shown += fmt::format("{}:x{};", core, last);
      return last;
    };
    for (unsigned left = threads == 2 ? 3 : 2; left > 0; --left) {
      const unsigned kind = random.below(8);
      const unsigned size = !is_mixed   ? 8
                            : kind >= 6 ? random.pick({4, 8})
                                        : random.pick({1, 2, 4, 8});
      const bool is_misaligned = is_mixed && size == 2 && random.one_in(2);
      const char width = "bh w   d"[size - 1];
      const char* const order = random.pick({"", "", "", "", ".aq", ".aq.rl"});
      const unsigned tainted = last == 0 || random.one_in(2) ? 0 : random.between(1, last);
      const unsigned use = random.below(3);
      add(fmt::format("xor x29,x{0},x{0}", tainted));
      if (use == 0) add(fmt::format("bne x29,x0,L{0}", left)), add(fmt::format("L{}:", left));
      add(fmt::format("add x28,x{},x{}", random.pick({30, 31}), use == 1 ? 29 : 0));
      add(fmt::format("addi x28,x28,{}",
                      is_misaligned ? 1 : size * random.below(std::min(2U, 8 / size))));
      add(fmt::format("addi x27,x{},{:#x}", use == 2 ? 29 : 0,
                      Word{0x0101010101010101} * (repeats ? 1 : 4 * core + left)));
      if (kind < 3) add(fmt::format("l{}{} x{},0(x28)", width, order, result()));
      if (kind >= 3 && kind < 6)
        add(fmt::format("s{}{} x27,0(x28)", width, *order != 0 ? ".rl" : ""));
      if (kind == 6) add(fmt::format("amoswap.{}{} x{},x27,(x28)", width, order, result()));
      if (kind == 7)
        add(fmt::format("lr.{}{} x{},(x28)", width, order, result())),
            add(fmt::format("sc.{} x{},x27,(x28)", width, result()));
      add(random.pick({"nop", "nop", "nop", "fence r,r", "fence w,w", "fence r,w", "fence w,r",
                       "fence.tso", "fence"}));
    }
  }
  std::string text = "RISCV random\n{" + start + "}\n";
  const std::size_t rows = std::ranges::max(code, {}, &std::vector<std::string>::size).size();
  for (std::size_t row = 0; row <= rows; ++row) {
    for (unsigned core = 0; core < threads; ++core) {
      text += row == 0                   ? fmt::format("P{}", core)
              : row <= code[core].size() ? code[core][row - 1]
                                         : "";
      text += core + 1 == threads ? ";\n" : "|";
    }
  }
  return text + "locations [" + shown + "]\n";
}

class RiscvExactness : public ::testing::TestWithParam<Model> {};

// The search and the checker share the list of rules, and nothing of how they are used.
TEST_P(RiscvExactness, TheCheckerAcceptsJustWhatTheSearchLists) {
  std::map<Status, unsigned> counts;
  for (std::uint64_t seed = 0; seed < scaled(300); ++seed) {
    Random random(seed);
    const std::string text = random_test(random);
    const LitmusTest test = parse_litmus(text, "random");
    const Exploration found = explore_model(test, GetParam());
    ASSERT_EQ(found.limit, "");
    ASSERT_EQ(found.outcomes, explore_model(test, GetParam(), {.plain = true}).outcomes) << text;
    const std::vector<Outcome> listed(found.outcomes.begin(), found.outcomes.end());
    const Witness witness = model_witness(test, GetParam(), listed[0]).value_or(Witness());
    ASSERT_FALSE(witness.events.empty());
    for (unsigned tries = 0; tries < 30; ++tries) {
      // Each value is one that some execution gives.
      Outcome outcome = random.pick(listed);
      const Outcome other = random.pick(listed);
      for (std::size_t n = 0; n < outcome.size(); ++n)
        outcome[n] = random.one_in(3) ? other[n] : outcome[n];
      std::vector<Event> events;
      BlackBox box(GetParam());
      for (Observation seen : witness.events) {
        Event& event = seen.event;
        event.tag = event.from = kNoTag;
        for (std::size_t n = 0; n < outcome.size(); ++n) {
          if (test.observed[n].thread != event.core || test.observed[n].index != event.rd) continue;
          event.failed = event.kind == EventKind::sc && outcome[n] != 0;
          event.read = truncate(outcome[n], event.size);
        }
        box.add(events.emplace_back(event), events.size() + 1);
      }
      for (std::size_t n = 0; n < outcome.size(); ++n) {
        const Observable& one = test.observed[n];
        if (one.thread < 0)
          box.expect_final(test.program.locations[one.index].address, 8, outcome[n], 100);
      }
      const Finding finding = box.decide().finding;
      ASSERT_EQ(finding.status, found.outcomes.contains(outcome) ? Status::ok : Status::failed)
          << "seed " << seed << '\n'
          << text << test.format_state(outcome) << '\n'
          << trace_text(events) << finding.text;
      ++counts[finding.status];
    }
  }
  EXPECT_GT(counts[Status::ok], scaled(3000));
  EXPECT_GT(counts[Status::failed], scaled(500));
}

INSTANTIATE_TEST_SUITE_P(Models, RiscvExactness, ::testing::Values(Model::rvwmo, Model::ztso));

TEST(RiscvBlackBox, TheElementsOfAnInstructionAreInNoOrderUnderZtso) {
  const auto status = [](const std::string& stores, const std::string& loads) {
    return testing::judge(Model::ztso, testing::events_in(stores + ";" + loads)).status;
  };
  EXPECT_EQ(status("0 st 8 1; 0 st 16 1", "1 ld 16 1; 1 ld 8 0"), Status::failed);
  EXPECT_EQ(status("0 st 8 1; 0 st 16 1 joined", "1 ld 16 1; 1 ld 8 0"), Status::ok);
  EXPECT_EQ(status("0 st 8 1; 0 st 16 1", "1 ld 16 1; 1 ld 8 0 joined"), Status::ok);
  EXPECT_EQ(
      status("0 st 8 1; 0 st 24 1 joined; 0 st 16 1", "1 ld 16 1; 1 ld 24 1 joined; 1 ld 8 0"),
      Status::failed);
}

TEST(RiscvBlackBox, AFailedCompareAndSwapIsOrderedAsAnAmo) {
  for (const std::string cas : {"", " cas"}) {
    const std::string trace =
        "0 st 8 1; 0 fence w,w; 0 ld 16 0" + cas + "; 1 st 16 1; 1 fence; 1 ld 8 0";
    EXPECT_EQ(testing::judge(Model::rvwmo, testing::events_in(trace)).status,
              cas.empty() ? Status::ok : Status::failed);
  }
}

}  // namespace
}  // namespace i2e::testing
