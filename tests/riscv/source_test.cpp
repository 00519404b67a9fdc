// Text that a person wrote, against GNU as.

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "i2e/base/input_error.h"
#include "i2e/base/random.h"
#include "i2e/riscv/source/source_reader.h"
#include "riscv/binutils.h"

namespace i2e::riscv {
namespace {

Assembled assemble(const std::string& text, unsigned xlen = 64) {
  Assembler out(xlen, 0);
  SourceReader(out).read(text, "start.S", 10);
  out.end_file();
  return std::move(out).finish();
}

constexpr const char* kStartUp = R"(
  .option push; .option norvc
  .equ MHCR, 0x7c1            # a vendor's CSR
  .macro set_bits csr, bits
    li t0, \bits
    csrs \csr, t0
  .Lafter\@: beqz t0, .Lafter\@
  .endm
top: set_bits MHCR, 0x11ff ; set_bits 0x7c5, 0xe0000009
  /* over
     two lines */
  csrw mstatus, 8; csrwi mie, 0; csrr a0, mhartid; csrc pmpcfg2, x5; csrsi pmpaddr15, 31; rdcycle fp
1: nop; mv a0, a1; not a0, a1; neg a0, a1; seqz a0, a1; snez a0, a1; sltz a0, a1; sgtz a0, a1
  beqz a0, 1b; bnez a0, 1f; blez a0, top; bgez a0, top; bltz a0, top; bgtz a0, top + 4
1: bgt a0, a1, 1b; ble a0, a1, 1b; bgtu a0, a1, end; bleu a0, a1, end; j .; jal end; jr t0
  jalr t0; jalr a0, t0; jalr a0, t0, 8; ret; la a0, end; lla a1, top - 8; call end; tail top
  fence; fence.tso; fence.i; fence r, rw; ADD a0, a1, 5; sltu a0, a1, 5; sll a0, a1, 3
  lui t0, %hi(0x12345800); lw t1, %lo(0x12345800)(t0); sb t1, (t0); li a0, ';'; li a0, '\n'
  amoswap.w.aqrl a0, a1, (a2); lr.w.aq a0, 0(a2); sc.w.rl a0, a1, (a2); andi a0, a0, ~3
  .if MHCR > 5
    .if 0
      this is never read
    .else
      .word 0x0275000b, -1, 010, 0b101
    .endif
  .else
    .word 2
  .endif
  .rept 3
    .byte 1
  .endr
  .half 2; .dword 3; .balign 16; .space 4; .align 3
end: wfi
  .option pop
)";

TEST_F(BinutilsTest, StartUpCodeGivesTheSameBytes) {
  for (const unsigned xlen : {32, 64}) {
    const Assembled ours = assemble(kStartUp, xlen);
    EXPECT_GT(ours.bytes.size(), 250U);
    EXPECT_EQ(ours.bytes, by_binutils(ours.assembly, xlen));
  }
}

std::string any_expression(Random& random, unsigned depth) {
  if (depth == 0) return std::to_string(random.between(1, 40));
  const std::string left = any_expression(random, depth - 1);
  const std::string right = any_expression(random, random.below(depth));
  switch (random.below(4)) {
    case 0: return fmt::format("{}({})", random.pick({"-", "~", "!", ""}), left);
    case 1: return fmt::format("({} {} 7)", left, random.pick({"/", "%", "<<", ">>"}));
    default:
      return fmt::format(
          "{} {} {}", left,
          random.pick({"+", "-", "*", "|", "&", "^", "==", "!=", "<", ">=", "&&", "||"}), right);
  }
}

TEST_F(BinutilsTest, SoDoExpressionsAndConstants) {
  Random random(1);
  std::string text;
  for (unsigned round = 0; round < 1000; ++round)
    text += ".dword " + any_expression(random, 4) + '\n';
  for (unsigned round = 0; round < 1000; ++round) {
    const Word bits = random.next() >> random.below(64);
    const Word value = bits << random.below(64);
    text += fmt::format("li t0, {:#x}\n", random.one_in(2) ? value : ~value);
  }
  EXPECT_TRUE(assemble(text).bytes == by_binutils(text));
}

TEST(SourceTest, AnErrorNamesItsFileLineAndCause) {
  for (const auto& [text, message] : std::initializer_list<std::pair<const char*, const char*>>{
           {"nop\nfrob t0", "11: unknown instruction `frob`"},
           {"/*\n*/ addi t0, t9, 1", "11: `t9` is no register"},
           {"addi t0, t0, 2048", "10: 2048 does not fit `addi`"},
           {"slli t0, t0, 32", "10: 32 does not fit"},
           {"li t0, 0x100000000", "10: 0x100000000 does not fit 32 bits"},
           {"ld t0, 0(t0)", "10: `ld` is no instruction of RV32"},
           {"mv t0", "10: `mv` takes 2 operands, not 1"},
           {"lw t0, t1", "10: expected an address"},
           {"csrw mhcr, t0", "10: unknown CSR `mhcr`"},
           {"li t0, 1/0", "10: division by zero"},
           {"li t0, SIZE", "10: `SIZE` is no constant"},
           {"nop\n\nj nowhere", "12: the label `nowhere` is missing"},
           {"1: j 1f", "10: the label `1` is missing"},
           {"a:\na:", "11: the label `a` is there twice"},
           {"beqz t0, far\n.space 8192\nfar:", "10: its label is out of reach"},
           {"nop\n/* nop", "11: this comment never ends"},
           {"// nop", "10: expected an instruction"},
           {".if 1\nnop", "10: this .if has no .endif"},
           {".data", "10: `.data` is unknown"},
           {".byte 1", "10: the text must end at a multiple of 4"},
           {".macro m\nm\n.endm\nm", "13: this is nested too deeply"},
           {".rept 9999\n.rept 9999\n.endr\n.endr", "11: this comes to more than 4 MB"}}) {
    EXPECT_THAT([text = text] { assemble(text, 32); },
                ::testing::ThrowsMessage<InputError>(
                    ::testing::StartsWith(std::string("start.S:") + message)));
  }
}

}  // namespace
}  // namespace i2e::riscv
