#pragma once

#include <cstdint>

#include "i2e/base/ordering.h"
#include "i2e/base/types.h"

namespace i2e {

// An index into a thread's code. A thread has ended when its pc equals the length of its code.
using Pc = std::uint32_t;
// Where an indirect jump goes when its target is no instruction of the thread.
inline constexpr Pc kBadPc = ~Pc{0};

inline constexpr unsigned kMaxRegisters = 64;

// The paper's decoded instruction set, and the atomics.
enum class Kind : std::uint8_t { nm, load, store, commit, reconcile, amo, lr, sc };

// What a non-memory instruction or an AMO computes. rtl/i2e_pkg.sv repeats the AMO codes, which
// come first.
enum class Op : std::uint8_t {
  swap,  // the right operand
  add,
  bit_and,
  bit_or,
  bit_xor,
  min,
  max,
  min_unsigned,
  max_unsigned,
  compare_swap,  // AMO only: the right operand if the old value equals rs3, else the old value
  sub,
  mul,
  div,
  div_unsigned,
  rem,
  rem_unsigned,
  shift_left,
  shift_right,
  shift_right_signed,
  equal,
  not_equal,
  less,
  greater_equal,
  less_unsigned,
  greater_equal_unsigned,
  mul_high,  // these three: the upper half of a product of 8-byte operands
  mul_high_unsigned,
  mul_high_signed_unsigned,
};

enum class Flow : std::uint8_t {
  next,
  branch,    // to `target` if the result is not zero
  jump,      // to `target`
  indirect,  // to the code address in the left operand
};

// How a real core is to be given an instruction. No model tells these from the plain ones.
enum class Spelling : std::uint8_t {
  plain,
  floating,  // these five: of an access
  compressed,
  vector,
  strided_vector,
  block_zero,
  block_clean,  // these seven: of a non-memory instruction that names an address
  block_flush,
  block_invalidate,
  prefetch_i,
  prefetch_r,
  prefetch_w,
  faulting_lr,  // it is misaligned, and traps
  ecall,
  illegal,
  sfence,
  interrupt,  // the thread that imm2 names
  timer,      // interrupt this thread in imm2 ticks
  patch,      // rewrite the next instruction; rd is 0 if the new one ran
};

// Which virtual address an access takes, in a test that runs under paging.
enum class Route : std::uint8_t {
  usual,
  synonym,   // a second one of its page
  remapped,  // one of the thread's own, which is mapped to its page just before
};

inline constexpr unsigned kMostElements = 4;     // of a vector
inline constexpr unsigned kStoresOfABlock = 16;  // instructions that a cbo.zero becomes

// One instruction of any dialect. Its left operand is rs1 + imm1 and its right one rs2 + imm2. A
// memory access takes the left as its address and the right as its data. A source instruction may
// become several of these, as a fence becomes Commit then Reconcile.
struct Instruction {
  Kind kind = Kind::nm;
  Op op = Op::add;
  Flow flow = Flow::next;
  std::uint8_t size = 8;     // bytes accessed or computed on
  bool sign_extend = false;  // how a result of fewer than 8 bytes fills rd
  bool tso_elides = false;   // a Commit that orders no store before a load, so TSO needs none
  Reg rd = 0;
  Reg rs1 = 0;
  Reg rs2 = 0;
  Reg rs3 = 0;
  Ordering ordering;  // of an access; or of a RISC-V fence, on the first instruction that it became
  Spelling spelling = Spelling::plain;
  Route route = Route::usual;
  bool is_joined = false;  // to the one before, as another element of one source instruction
  Pc target = 0;
  Word imm1 = 0;
  Word imm2 = 0;
};

constexpr bool is_atomic(Kind kind) { return kind >= Kind::amo; }
constexpr bool is_access(Kind kind) {
  return kind == Kind::load || kind == Kind::store || is_atomic(kind);
}

}  // namespace i2e
