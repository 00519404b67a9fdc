#include "i2e/check/trace/commits/commit_log.h"

#include <gmock/gmock.h>

#include <cstdio>
#include <memory>

#include "i2e/base/input_error.h"
#include "i2e/check/trace/trace_writer.h"

namespace i2e {
namespace {

using ::testing::HasSubstr;

// The log as an event trace with no pcs, and then any obstacle or refusal.
std::string read(const std::string& log) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::tmpfile(), std::fclose);
  std::fputs(log.c_str(), file.get());
  std::fseek(file.get(), 0, SEEK_SET);
  LineReader lines(fileno(file.get()), "log");
  riscv::System system;
  system.devices.add(0x2000, 0x2fff);
  std::string trace;
  try {
    CommitLogReader reader({&lines}, system, {});
    for (Event event; reader.next(event);)
      event.pc = event.time = kAbsent, append_event(trace, event);
    return trace + reader.follower().overrule({}).value_or(Finding()).text;
  } catch (const InputError& error) {
    return error.what();
  }
}

std::string rv32(const std::string& rest) { return read("core   0: 3 0x80000000 " + rest + "\n"); }
std::string rv64(const std::string& rest) {
  return read("core   0: 3 0x0000000080000000 " + rest + "\n");
}

TEST(CommitLog, GivesEachInstructionItsSizeOrderAndRegisters) {
  // lb a0,0(a1); sd a2,0(a1); lw x0; fence r,w; fence.tso; beq a0,a1; jalr ra,a0; csrrw
  // a0,mscratch,a1
  EXPECT_EQ(rv64("(0x00058503) x10 0xffffffffffffff80 mem 0x10"),
            "0 ld 0x10 128 rs=11 rd=10 size=1\n");
  EXPECT_EQ(rv64("(0x00c5b023) mem 0x10 0x0000000000000005"), "0 st 0x10 5 base=11 rs=12 size=8\n");
  EXPECT_EQ(rv64("(0x0005a003) mem 0x10"), "0 ld 0x10 ? rs=11 size=4\n");
  EXPECT_EQ(rv64("(0x0210000f)"), "0 fence r,w\n");
  EXPECT_EQ(rv64("(0x8330000f)"), "0 fence tso\n");
  EXPECT_EQ(rv64("(0x00b50063)"), "0 branch rs=10,11\n");
  EXPECT_EQ(rv64("(0x000500e7) x1  0x4"), "0 branch rs=10 rd=1\n");
  EXPECT_EQ(rv64("(0x34059573) x10 0x0 c832_mscratch 0x1"), "0 nm rd=10\n");
  // fld fa0,0(a1); fmv.x.d a0,fa0; fmadd.d fa0,fa1,fa2,fa3
  EXPECT_EQ(rv32("(0x0005b507) f10 0x0000000100000002 mem 0x10"),
            "0 ld 0x10 4294967298 bytewise rs=11 rd=42 size=8\n");
  EXPECT_EQ(rv64("(0xe2050553) x10 0x1"), "0 nm rs=42 rd=10\n");
  EXPECT_EQ(rv64("(0x6ac5f543) f10 0x1"), "0 nm rs=43,44,45 rd=42\n");
}

TEST(CommitLog, KnowsTheAtomics) {
  // amoadd.b.aq, sc.w twice, amocas.w.aqrl that fails, amocas.d on RV32, lw.aq and sw.rl
  EXPECT_EQ(rv64("(0x04c5852f) x10 0x1 mem 0x10 mem 0x10 0x03"),
            "0 amo 0x10 1 3 aq base=11 rs=12 rd=10 size=1\n");
  EXPECT_EQ(rv64("(0x18c5a52f) x10 0x0 mem 0x10 0x00000003"),
            "0 sc 0x10 3 ok base=11 rs=12 rd=10 size=4\n");
  EXPECT_THAT(rv64("(0x18c5a52f) x10 0x1"), HasSubstr(" fail "));
  EXPECT_EQ(rv64("(0x2ec5a52f) x10 0x7 mem 0x10"),
            "0 ld 0x10 7 aq rcsc cas base=11 rs=12,10 rd=10 size=4\n");
  EXPECT_EQ(rv32("(0x28e4b52f) x10 0x00000001 x11 0x00000001 mem 0x10 mem 0x10 0x0000000000000002"),
            "0 amo 0x10 4294967297 2 base=9 rs=14,10 rd=10 size=8\n0 nm rs=10 rd=11\n");
  EXPECT_EQ(rv64("(0x3405a52f) x10 0x1 mem 0x10"), "0 ld 0x10 1 aq rcsc rs=11 rd=10 size=4\n");
  EXPECT_EQ(rv64("(0x3ac5a02f) mem 0x10 0x00000001"), "0 st 0x10 1 rl rcsc base=11 rs=12 size=4\n");
}

TEST(CommitLog, ACompressedInstructionDependsOnXlen) {
  EXPECT_EQ(rv64("(0x6188) x10 0x2 mem 0x10"), "0 ld 0x10 2 rs=11 rd=10 size=8\n");
  EXPECT_EQ(rv32("(0x6188) f10 0xffffffff00000002 mem 0x10"), "0 ld 0x10 2 rs=11 rd=42 size=4\n");
  EXPECT_EQ(rv64("(0x2505) x10 0x2"), "0 nm rs=10 rd=10\n");
  EXPECT_EQ(rv32("(0x2505) x1  0x2"), "0 nm rd=1\n");
  EXPECT_EQ(rv64("(0xe42a) mem 0x10 0x0000000000000001"), "0 st 0x10 1 base=2 rs=10 size=8\n");
}

TEST(CommitLog, LeavesOutDevicesAndWhatElseSpikePrints) {
  EXPECT_EQ(rv64("(0x0005a503) x10 0x5 mem 0x2000"), "0 nm rd=10\n");
  EXPECT_EQ(read("hello\ncore   0: 0x0000000080000000 (0x00000013) nop\ncore   0: exception "
                 "trap_illegal_instruction, epc 0x0\n"
                 "core   0:           tval 0x0\ncore   0: >>>>  main\ncore   0: 3 "
                 "0x0000000080000000 (0x00000013)\n"),
            "0 nm\n");
}

TEST(CommitLog, NamesWhatItCannotJudge) {
  EXPECT_THAT(rv64("(0x0000050b) x10 0x1 mem 0x10"),
              HasSubstr("not decided: the instruction 0x0000050b"));
}

TEST(CommitLog, TheElementsOfAnInstructionAreJoined) {
  // vle16.v v1,(a0); vse8.v v1,(a0); cm.push {ra,s0},-16; cm.popret {ra},16
  EXPECT_EQ(rv64("(0x02055087) e16 m1 l2 v1  0x00000000000000000000000000070005 mem 0x10 mem 0x12"),
            "0 ld 0x10 5 rs=10 size=2\n0 ld 0x12 7 joined rs=10 size=2\n");
  EXPECT_EQ(rv64("(0x020500a7) mem 0x10 0x05 mem 0x11 0x00"),
            "0 st 0x10 5 base=10 size=1\n0 st 0x11 0 joined base=10 size=1\n");
  EXPECT_EQ(
      rv32("(0xb852) x2  0x00000010 mem 0x0000001c 0x00000008 mem 0x00000018 0x00000001"),
      "0 st 0x18 1 base=2 rs=1 size=4\n0 st 0x1c 8 joined base=2 rs=8 size=4\n0 nm rs=2 rd=2\n");
  EXPECT_EQ(rv32("(0xbe42) x1  0x00000001 x2  0x00000020 mem 0x0000001c"),
            "0 ld 0x1c 1 rs=2 rd=1 size=4\n0 nm rs=2 rd=2\n0 branch rs=1\n");
}

TEST(CommitLog, ALineThatIsCutOffIsRefusedOrSaysTheSame) {
  for (const std::string line :
       {"core   0: 3 0x000000008000005c (0x09bd212f) x2  0x0000000000000007 mem 0x0000000010010000 "
        "mem 0x0000000010010000 0x01010101",
        "core   1: 3 0x0000000080000044 (0x000e1083) x1  0x0000000000000202 mem 0x0000000010010000",
        "core   1: 3 0x0000000080001024 (0x00ce80a3) mem 0x0000000010010041 0x03"}) {
    const std::string first = "core   2: 3 0x0000000080000000 (0x00000013)\n";
    ASSERT_EQ(read(line), read(line + "\n"));
    for (std::size_t length = 1; length < line.size(); ++length) {
      EXPECT_THAT(read(first + line.substr(0, length)), ::testing::StartsWith("log:2: "))
          << line.substr(0, length);
    }
  }
}

}  // namespace
}  // namespace i2e
