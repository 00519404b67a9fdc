#include <fmt/format.h>
#include <gmock/gmock.h>

#include "i2e/base/random.h"
#include "program/run_in_turn.h"

namespace i2e {
namespace {

std::string one_thread(std::string_view arch, std::string_view init, std::string_view code,
                       std::string_view shown) {
  return fmt::format("{} t\n{{ {} }}\nP0;\n{};\nlocations [{}]", arch, init, code, shown);
}

// A letter for each instruction: C is Commit, c one that TSO elides, R is Reconcile.
std::string shape(std::string_view arch, std::string_view code) {
  const LitmusTest test = parse_litmus(one_thread(arch, "", code, ""), "t");
  std::string letters;
  for (const Instruction& ins : test.program.threads[0].code) {
    letters += ins.tso_elides ? 'c' : "nlsCRaxy"[static_cast<int>(ins.kind)];
  }
  return letters;
}

TEST(Fences, BecomeCommitAndReconcile) {
  const std::pair<const char*, const char*> riscv[] = {{"fence", "CR"},
                                                       {"fence rw,rw", "CR"},
                                                       {"fence w,r", "CR"},
                                                       {"fence o,i", "CR"},
                                                       {"fence rw,w", "c"},
                                                       {"fence r,rw", "R"},
                                                       {"fence r,w", "n"},
                                                       {"fence.tso", "Rc"},
                                                       {"fence.i", ""},
                                                       {"lw.aq a0,0(a1)", "lR"},
                                                       {"sw.rl a0,(a1)", "cs"},
                                                       {"lw.rl a0,0(a1)", "CRl"},
                                                       {"sw.aq a0,(a1)", "sCR"},
                                                       {"ld.aqrl a0,0(a1)", "CRlR"},
                                                       {"sb.aq.rl a0,(a1)", "csCR"},
                                                       {"lr.w.aq a0,(a1)", "xR"},
                                                       {"sc.d.rl a0,a2,(a1)", "Cy"},
                                                       {"amoor.w.aqrl a0,a2,(a1)", "CaR"},
                                                       {"AMOOR.W.AQ.RL A0,A2,0(A1)", "CaR"}};
  for (const auto& [code, letters] : riscv) EXPECT_EQ(shape("RISCV", code), letters) << code;
  EXPECT_EQ(shape("LISA", "f[commit]; f[reconcile]"), "CR");
  EXPECT_EQ(shape("LISA", "f[mb]; f[rmb]; f[wmb]; f[barrier]; f[after-atomic]"), "CRRcCR");
  EXPECT_EQ(shape("LISA", "r[ONCE] r0 x; r[acquire] r0 x; w[release] x 1; rmw[mb] r0 1 x"),
            "llRcsCaR");
  EXPECT_EQ(shape("X86", "MFENCE; LFENCE; SFENCE"), "CRRc");
  EXPECT_EQ(shape("X86", "XCHG EAX,[x]"), "CaRn");
}

TEST(X86, FlagsThatNothingReadsCostNoInstruction) {
  EXPECT_EQ(shape("X86_64", "lock; incq (x)"), "CaR");
  EXPECT_EQ(shape("X86_64", "addq $2,(x)"), "lns");
  EXPECT_EQ(shape("X86_64", "L: cmpq $1,(x); jne L"), "lnn");
}

TEST(Riscv, Computes) {
  const std::pair<const char*, std::int64_t> cases[] = {
      {"sub a0,a2,a1", 10},
      {"mul a0,a1,a2", -21},
      {"mulh a0,a1,a2", -1},
      {"mulhu a0,a1,a2", 2},
      {"mulhsu a0,a2,a1", 2},
      {"div a0,a1,a2", -2},
      {"rem a0,a1,a2", -1},
      {"divu a0,a1,zero", -1},
      {"srai a0,a1,1", -4},
      {"srliw a0,a1,28", 15},
      {"slliw a0,a2,30", -0x40000000},
      {"sltu a0,a2,a1", 1},
      {"sgt a0,a2,a1", 1},
      {"neg a0,a1", 7},
      {"not a0,a1", 6},
      {"zext.b a0,a1", 249},
      {"lui a0,0xfffff", -4096},
      {"li a0,0x123456789", 0x123456789},
      {"li zero,1; mv a0,zero", 0},
      {"sb a1,0(s0); lb a0,0(s0)", -7},
      {"sh a1,0(s0); lhu a0,0(s0)", 65529},
      {"amomin.w a0,a1,(s0); lw a0,0(s0)", -7},
      {"amominu.w a0,a1,(fp); lw a0,0(s0)", 5},
      {"li a0,5; amocas.w a0,a1,(s0); lw a0,0(s0)", -7},
      {"li a0,4; amocas.w a0,a1,(s0); lw a2,0(s0); add a0,a0,a2", 10},
      {"sb a1,0(s0); li a0,249; amocas.b a0,a2,(s0); lb a2,0(s0); add a0,a0,a2", -4},
      {"amoadd.b zero,a1,(s0); amoswap.b a0,a2,(s0)", -2},
      {"amomaxu.h zero,a1,(s0); lhu a0,0(s0)", 65529},
      {"1: addi a0,a0,1; j 1f; 1: addi a0,a0,2; addi a2,a2,-1; bnez a2,1b; j 1f; li a0,0; 1:", 7},
      {"la t0,10f; jr t0; 1: li a0,1; 10: jal 2f; li a0,2; 2:", 0},
      {"L: addi a0,a0,2; addi a2,a2,-1; bgtz a2,L", 6},
      {"ble a1,a2,L; li a0,1; L:", 0},
      {"jal F; addi a0,a0,1; j End; F: li a0,4; ret; End:", 5},
      {"la t0,L; jalr t1,t0,0; li a0,1; L: addi a0,a0,2", 2},
      {"auipc t0,0; jr 12(t0); li a0,1; addi a0,a0,2", 2},
      {"li a0,1; ret; li a0,2", 1},
      {"la t0,x; lw a0,(t0)", 5}};
  for (const auto& [code, value] : cases) {
    const char* init = "int64_t 0:a0; 0:a1=-7; 0:a2=3; 0:s0=x; x=5";
    EXPECT_EQ(final_state(one_thread("RISCV", init, code, "0:a0")), fmt::format("0:x10={};", value))
        << code;
  }
}

TEST(Lisa, Computes) {
  EXPECT_EQ(
      final_state(one_thread("LISA", "x=5",
                             "rmw[] r0 (add r0 2) x; rmw[] r10 (add r0 4) x; mov r2 (eq r0 5);"
                             "b[] r2 L; w[] y 1; L: mov r3 x; r[] r4 r3+r9",
                             "y; x; 0:r10; 0:r4; 0:r3; 0:r0")),
      "0:r0=5; 0:r3=x; 0:r4=9; 0:r10=7; [x]=9; [y]=0;");
}

TEST(X86, Computes) {
  const std::pair<const char*, const char*> cases[] = {
      {"movl (x),%eax", "5; [x]=5"},
      {"movb $1,%ah", "-65025; [x]=5"},
      {"movl $-1,%eax", "4294967295; [x]=5"},
      {"movzbl %al,%eax", "255; [x]=5"},
      {"movslq x(%rip),%rax", "5; [x]=5"},
      {"leaq 1(%rbx,%rbx,4),%rax", "16; [x]=5"},
      {"movq $x,%rcx; subl %ebx,(%rcx)", "-1; [x]=2"},
      {"lock subl %ebx,(x)", "-1; [x]=2"},
      {"negl (x)", "-1; [x]=-5"},
      {"xchgl (x),%eax", "5; [x]=-1"},
      {"xchgq %rbx,%rax", "3; [x]=5"},
      {"lock xaddl %eax,(x)", "5; [x]=4"},
      {"lock cmpxchgl %ebx,(x)", "5; [x]=5"},
      {"movl $5,%eax; lock cmpxchgl %ebx,(x)", "5; [x]=3"},
      {"movl $5,%eax; cmpxchgl %ebx,(x)", "5; [x]=3"},
      {"L: incq %rax; lock decl (x); jnz L", "4; [x]=0"},
      {"cmpq $4,%rbx; incq %rbx; cmovcq %rbx,%rax", "4; [x]=5"},
      {"shrq $1,%rbx; jc L; ret; L: shll $2,(x)", "-1; [x]=20"},
      {"1: incq %rax; decl (x); jnz 1b; jmp 1f; incq %rax; 1:", "4; [x]=0"},
      {"movl %ebx,-4(%rsp); lock addl $1,-4(%rsp); movl -4(%rsp),%eax", "4; [x]=5"},
      {"pushq $7; push %rbx; movq %rsp,%rbp; addq $1,8(%rbp); pop %rcx; popq %rax", "8; [x]=5"},
      {"movl x(%rsp),%eax; addq %rsp,%rax", "5; [x]=5"},
      {"ret; incl (x)", "-1; [x]=5"}};
  for (const auto& [code, state] : cases) {
    EXPECT_EQ(final_state(one_thread("X86_64", "int64_t 0:rax=-1; 0:rbx=3; x=5", code, "0:rax; x")),
              fmt::format("0:rax={};", state))
        << code;
  }
  EXPECT_EQ(final_state(one_thread("X86", "int v[3]={1,2,3}; 0:ESI=1",
                                   "MOV EAX,[v+ESI*4]; add dword ptr [v+8],eax", "0:EAX; v")),
            "0:EAX=2; v[0]=1; v[1]=2; v[2]=5;");
}

TEST(X86, EachThreadHasItsOwnStack) {
  EXPECT_EQ(
      final_state(
          "X86 t {} P0 | P1; PUSH $1 | MOV EAX,[ESP-4]; POP EAX | ; locations [0:EAX; 1:EAX]"),
      "0:EAX=1; 1:EAX=0;");
}

TEST(X86, ConditionsFollowTheArithmetic) {
  Random random(1);
  for (int round = 0; round < 200; ++round) {
    const auto draw = [&] { return random.pick<int>({0, 1, -1, 2, 127, -128, -127, 64, -64}); };
    const int a = draw();
    const int b = draw();
    const bool adds = random.one_in(2);
    const int exact = adds ? a + b : a - b;
    const int wrapped = static_cast<int>(to_signed(exact, 1));
    const bool carry = adds ? (a & 255) + (b & 255) > 255 : (a & 255) < (b & 255);
    const std::pair<const char*, bool> conditions[] = {
        {"e", wrapped == 0},     {"ns", wrapped >= 0},
        {"o", exact != wrapped}, {"b", carry},
        {"l", exact < 0},        {"a", !carry && wrapped != 0},
        {"ge", exact >= 0},      {"le", exact < 0 || wrapped == 0}};
    for (const auto& [name, holds] : conditions) {
      const std::string code =
          fmt::format("movb ${},%al; {} ${},%al; set{} %cl", a, adds ? "addb" : "cmpb", b, name);
      EXPECT_EQ(final_state(one_thread("X86_64", "", code, "0:rcx")),
                holds ? "0:rcx=1;" : "0:rcx=0;")
          << code;
    }
  }
}

}  // namespace
}  // namespace i2e
