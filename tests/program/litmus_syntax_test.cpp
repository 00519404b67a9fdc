#include <gmock/gmock.h>

#include "i2e/base/input_error.h"
#include "i2e/program/litmus_log.h"
#include "program/run_in_turn.h"

namespace i2e {
namespace {

using testing::HasSubstr;

const std::string kTwoStores = "LISA t\n{ }\nP0 | P1;\nw[] x 1 | r[] r1 x;\nw[] y -2 | ;\n";

std::string repeated(std::string_view piece, int times) {
  std::string text;
  while (times-- > 0) text += piece;
  return text;
}

std::string refusal(const std::string& text) {
  try {
    final_state(text);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

TEST(InitialState, HasTypesPointersArraysAndLabels) {
  EXPECT_EQ(
      final_state("RISCV t (* a (* nested *) { comment *)\n\"a { string\"\n(* left open\n"
                  "{ uint8_t a=-1; int b=0xffffffff; uint64_t c=-1; int *p=&b; int v[2]={3,4};"
                  " unsigned long d=0x100000000; int *q=&v[1]; P0:t0=P0:L; %r=b; }\n"
                  "P0; jr t0; li a0,1; L: lw a1,0(%r) (* load *);\n"
                  "locations [v; q; p; d; c; b; a; 0:a1; 0:a0; 0:t0]"),
      "0:x5=label:\"P0:L\"; 0:x10=0; 0:x11=-1; [a]=255; [b]=-1; [c]=18446744073709551615; "
      "[d]=4294967296; [p]=b; [q]=v+4; v[0]=3; v[1]=4;");
}

TEST(InitialState, BytesBeyondANarrowAccessStay) {
  EXPECT_EQ(final_state("RISCV t { uint64_t x=0x100000005; 0:s0=x } P0; sw x0,0(s0); exists x=0"),
            "[x]=4294967296;");
}

TEST(Header, PinsAddresses) {
  const LitmusTest test =
      parse_litmus("LISA t\nAddresses=y:0x1000 x:0x2040\nCom = Rf\n{} P0; w[] x 1; w[] z 1;", "t");
  EXPECT_EQ(test.find_info("Com"), "Rf");
  EXPECT_EQ(test.program.describe_address(0x1000), "y");
  EXPECT_EQ(test.program.describe_address(0x2040), "x");
  EXPECT_EQ(test.condition_text(), "forall (true)");
}

TEST(Condition, PrintsAndHoldsAsInHerd) {
  const std::tuple<const char*, const char*, bool> cases[] = {
      {"exists x=1 /\\ ([y]=-2 /\\ true)", "exists ([x]=1 /\\ [y]=-2 /\\ true)", true},
      {"forall x=0 /\\ y=0 \\/ P1:r1==1", "forall ([x]=0 /\\ [y]=0 \\/ 1:r1=1)", true},
      {"~ exists (x=0 \\/ false) /\\ x=1", "~exists (([x]=0 \\/ false) /\\ [x]=1)", false},
      {"exists ~x=1 \\/ not (y!=-2)", "exists (not ([x]=1) \\/ not (not ([y]=-2)))", true},
      {"exists x=1 => y=0", "exists ([x]=1 => [y]=0)", false},
      {"exists [x]=1:r1", "exists ([x]=1:r1)", true}};
  for (const auto& [written, printed, holds] : cases) {
    const LitmusTest test = parse_litmus(kTwoStores + written, "t");
    EXPECT_EQ(test.condition_text(), printed);
    EXPECT_EQ(test.satisfies(run_in_turn(test)), holds) << written;
    EXPECT_EQ(test.satisfies(test.shown(run_in_turn(test))), holds) << written;
  }
}

TEST(Condition, WhatOnlyTheFilterNamesIsNotShown) {
  const LitmusTest test = parse_litmus(kTwoStores + "filter 1:r1=1 exists x=1", "t");
  EXPECT_TRUE(test.passes_filter({5, 1}));
  EXPECT_FALSE(test.passes_filter({1, 5}));
  EXPECT_EQ(test.format_state(test.shown({5, 1})), "[x]=5;");
}

TEST(Condition, MayBeAVeryLongChain) {
  EXPECT_EQ(final_state(kTwoStores + "exists " + repeated("x=1 /\\\n", 100'000) + "true"),
            "[x]=1;");
}

TEST(Log, CountsStatesOrRuns) {
  const LitmusTest test = parse_litmus(kTwoStores + "~exists x=1", "t");
  const Histogram histogram{{{1}, 10}, {{~Word{0}}, 20}, {{2}, 30}};
  EXPECT_EQ(herd_log(test, histogram),
            "Test t Forbidden\nStates 3\n[x]=-1;\n[x]=1;\n[x]=2;\nNo\nWitnesses\n"
            "Positive: 2 Negative: 1\nCondition ~exists ([x]=1)\nObservation t Sometimes 1 2\n\n");
  EXPECT_EQ(litmus7_log(test, histogram),
            "Test t Forbidden\nHistogram (3 states)\n20:> [x]=-1;\n10*> [x]=1;\n30:> [x]=2;\nNo\n"
            "Witnesses\nPositive: 50, Negative: 10\nCondition ~exists ([x]=1) is NOT validated\n"
            "Observation t Sometimes 10 50\n\n");
  const LitmusTest required = parse_litmus(kTwoStores + "forall x=1", "t");
  EXPECT_THAT(herd_log(required, {{{1}, 1}}), HasSubstr("Required\nStates 1\n[x]=1;\nOk\n"));
  EXPECT_EQ(verdict_of(required, {{{1}, 1}}), Verdict::always);
  EXPECT_EQ(verdict_of(required, {}), Verdict::never);
}

TEST(Refusal, ShowsTheLineWithACaret) {
  EXPECT_EQ(
      refusal("RISCV t\r\n{}\r\nP0 | P1;\r\n\tnop | fadd.s f0,f1,f2;\r\n"),
      "t.litmus:4: unknown RISC-V instruction `fadd.s`\n   nop | fadd.s f0,f1,f2;\n         ^");
}

TEST(Refusal, SaysWhy) {
  std::string many_registers = "LISA t {} P0;";
  for (unsigned i = 0; i < kMaxRegisters; ++i)
    many_registers += "r[] r" + std::to_string(i) + " x;";
  const std::pair<std::string, const char*> cases[] = {
      {"", "the file ends"},
      {"AArch64 t {}", "unsupported architecture `AArch64`"},
      {"LISA t {} P0; f[lw];", "annotation `lw`"},
      {"LISA t {} P0; r[once,special] r1 x;", "annotation `special`"},
      {"LISA t {} P0; f[];", "annotation `f[]`"},
      {"RISCV t {} P0; j 1b; 1:;", "P0 has no label `1b`"},
      {"RISCV t {} P0; 1: j 1f; 2:;", "P0 has no label `1f`"},
      {"RISCV t {} P0; 1: j 1;", "as `Loop`, `1b` or `1f`"},
      {"RISCV t {} P0; lr.b a0,(a1);", "unknown RISC-V instruction `lr.b`"},
      {"RISCV t {} P0; amocas.q a0,a2,(a4);", "unknown RISC-V instruction `amocas.q`"},
      {"X86_64 t { 0:rsp=0 } P0; movl $1,8(%rsp);", "accesses 0x8, which is no"},
      {"LISA t {} P0; b[] L;", "P0 has no label `L`"},
      {"LISA t {} P0; L: ; L: ;", "already has the label `L`"},
      {"LISA t {} P0 | P1; w[] x 1;", "each row needs 2 columns"},
      {"LISA t { float x; } P0;", "unknown type `float`"},
      {"LISA t { 1:r1=0 } P0;", "no thread P1"},
      {"LISA t { x=99999999999999999999 } P0;", "64 bits cannot hold"},
      {"LISA t\nAddresses=x:8 y:8\n{} P0;", "overlaps"},
      {"RISCV t {} P0; lw x32,0(x1);", "unknown register `x32`"},
      {"X86 t {} P0; LOCK MOV [x],$1;", "cannot lock"},
      {"X86 t {} P0; MOV [x],[y];", "unsupported operands"},
      {kTwoStores + "exists (x=1", ":6: expected `)`, but the file ends"},
      {kTwoStores + "exists x=1 y=1", "expected the end of the test"},
      {kTwoStores + "(* exists x=1", "never closed"},
      {kTwoStores + "exists " + repeated("(~", 100'000), "nests over the limit"},
      {kTwoStores + "exists " + repeated("x=1 => ", 100'000), "nests over the limit"},
      {"LISA t {} " + repeated("P0 | ", 65), "limit of 64 threads"},
      {"LISA t { int v[100000000] } P0;", "limit of 65535 locations"},
      {kTwoStores + std::string(2 << 20, ' '), ":6: the line is over the limit"},
      {many_registers, "limit of 64 registers"},
      // Only running these can tell.
      {"LISA t {} P0;\nr[] r1 x;\nr[] r2 r1;", ":3: P0 `r[] r2 r1` accesses 0x0, which is no"},
      {"RISCV t {} P0; jr a0;", "no instruction of its thread"}};
  for (const auto& [text, cause] : cases) EXPECT_THAT(refusal(text), HasSubstr(cause));
}

TEST(Refusal, SparesAnAccessThatCannotRun) {
  EXPECT_EQ(refusal("RISCV t { 0:a0=x } P0; lw a1,(a0); xor a1,a1,a1; beqz a1,L; lb a1,(a0); L:;"),
            "accepted");
  EXPECT_EQ(refusal("RISCV t { int v[2]; 0:a0=v; 0:a2=2 } P0;"
                    "L: sw a2,(a0); addi a0,a0,4; addi a2,a2,-1; bnez a2,L;"),
            "accepted");
}

}  // namespace
}  // namespace i2e
