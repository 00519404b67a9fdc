#include <gtest/gtest.h>

#include <set>
#include <tuple>

#include "i2e/base/input_error.h"
#include "i2e/program/litmus_reader.h"
#include "i2e/stress/generator.h"

namespace i2e::stress {
namespace {

constexpr Features kEverything = Features::range(Feature::byte, Feature::atomic_after_store);

auto parts_of(const Instruction& ins) {
  const Ordering order = ins.ordering;
  // The reader leaves what an instruction does not use as it comes.
  const bool computes = ins.kind == Kind::nm || ins.kind == Kind::amo;
  const bool extends = is_access(ins.kind) && ins.kind != Kind::store && ins.size < 8;
  return std::tuple(ins.kind, computes ? ins.op : Op::add, ins.flow, ins.size,
                    extends && ins.sign_extend, ins.tso_elides, ins.rd, ins.rs1, ins.rs2, ins.rs3,
                    ins.target, ins.imm1, ins.imm2, +order.pred, +order.succ, +order.tso,
                    +order.acquire, +order.release, +order.lowered);
}

Features used_in(Features offered, unsigned programs) {
  Random random(1);
  Features used;
  while (programs-- > 0) used = used | features_of(generate(random, 2, 100, offered));
  return used;
}

TEST(GeneratorTest, AProgramIsWhatTheReaderMakesOfItsText) {
  Random random(1);
  for (unsigned round = 0; round < 200; ++round) {
    const Script script =
        generate(random, 1 + round % 4, 80, round % 4 == 1 ? kBasicFeatures : kEverything);
    const std::string text = litmus_text(script, "t", "");
    const Program read = parse_litmus(text, "t").program;
    const Program lowered = lower(script);
    for (std::size_t core = 0; core < script.threads.size(); ++core) {
      const std::vector<Instruction>& code = lowered.threads[core].code;
      ASSERT_EQ(code.size(), read.threads[core].code.size()) << text;
      for (Pc pc = 0; pc < code.size(); ++pc) {
        ASSERT_EQ(parts_of(code[pc]), parts_of(read.threads[core].code[pc]))
            << read.threads[core].source[pc].text;
      }
      std::size_t length = 0;
      for (const Action& action : script.threads[core]) length += length_of(script, action);
      ASSERT_EQ(length, code.size()) << text;
    }
  }
}

TEST(GeneratorTest, AProgramMayHaveMoreCellsThanRegisters) {
  Random random(1);
  Script script;
  for (unsigned round = 0; round < 1000 && script.cells.size() <= 32; ++round)
    script = generate(random, 2, 500);
  ASSERT_GT(script.cells.size(), 32U);
  const Program read = parse_litmus(litmus_text(script, "t", ""), "t").program;
  EXPECT_EQ(read.locations.size(), script.cells.size());
  EXPECT_EQ(read.threads[0].code.size(), lower(script).threads[0].code.size());
}

TEST(GeneratorTest, EachFeatureIsDrawnAndEachCanBeLeftOut) {
  // These are no part of any one action.
  const Features of_cells = {Feature::doubleword, Feature::shared_lines, Feature::aliasing_sets,
                             Feature::narrow_amo, Feature::aba,          Feature::repeats};
  EXPECT_EQ(used_in(kEverything, 100).to_string(), (kEverything - of_cells).to_string());
  for (const Feature feature : kEverything.all()) {
    const Features one = {feature};
    EXPECT_EQ(Features::named(one.to_string()), one);
    EXPECT_EQ((used_in(kEverything - one, 40) & one).to_string(), "");
  }
  EXPECT_THROW(used_in(kEverything - kSizes, 1), InputError);
}

TEST(GeneratorTest, EachProgramKeepsAllOmissionsThoughOneTakesTheFenceThatAnotherNeeds) {
  Omissions left_out;
  left_out.add("lr-sc+load-after-atomic,fence.rw.rw+aq");
  Generator generator({.features = kEverything, .never_together = left_out.combinations});
  Random random(1);
  Features used;
  for (unsigned round = 0; round < 300; ++round) {
    const Features features = features_of(generator.next(random, 2, 100).script);
    ASSERT_TRUE(left_out.are_kept_by(features)) << features.to_string();
    used = used | features;
  }
  for (const std::vector<Features>& parts : left_out.combinations) {
    for (const Features part : parts) EXPECT_FALSE((used & part).empty()) << part.to_string();
  }
}

TEST(GeneratorTest, WithoutAbaNoWriteBesideAnScCanPutAValueBack) {
  Random random(1);
  unsigned with_sc = 0;
  for (unsigned round = 0; round < 500; ++round) {
    const Script script =
        generate(random, 2, 100, kEverything - Features{Feature::aba, Feature::locks});
    std::vector<Action> writes;
    for (const std::vector<Action>& thread : script.threads)
      std::ranges::copy_if(thread, std::back_inserter(writes), &Action::writes);
    if (std::ranges::count(writes, Action::sc, &Action::type) == 0) continue;
    ++with_sc;
    std::set<std::tuple<CellId, unsigned, std::uint8_t>> lowest_bytes;
    for (const Action& write : writes) {
      EXPECT_TRUE(write.op == Op::swap || write.op == Op::add || write.op == Op::bit_xor);
      EXPECT_TRUE(lowest_bytes.emplace(write.cell, write.offset, write.value).second);
    }
  }
  EXPECT_GT(with_sc, 20U);
}

TEST(GeneratorTest, CellsKeepToTheFeaturesAndTheReach) {
  const Features offered =
      kEverything - Features{Feature::doubleword, Feature::shared_lines, Feature::narrow_amo};
  Random random(1);
  for (unsigned round = 0; round < 200; ++round) {
    const Script script = generate(random, 2, 50, offered, 0x4000);
    EXPECT_LE(script.cells.back().address - script.cells.front().address, 2 * 0x4000U);
    for (const Script::Cell& cell : script.cells)
      EXPECT_TRUE(cell.size <= 4 && cell.address % 64 == 0);
    for (const Thread& thread : lower(script).threads) {
      for (const Instruction& ins : thread.code) EXPECT_TRUE(!is_atomic(ins.kind) || ins.size == 4);
    }
  }
}

}  // namespace
}  // namespace i2e::stress
