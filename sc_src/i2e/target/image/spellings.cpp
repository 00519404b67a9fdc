#include "i2e/target/image/spellings.h"

#include <fmt/format.h>

#include <bit>
#include <stdexcept>
#include <utility>

#include "i2e/target/runtime/runtime.h"

namespace i2e::target {
namespace {

constexpr unsigned kVector = 8;  // v8 and v9

std::uint32_t bits_of(std::string_view name, const riscv::Fields& fields) {
  return riscv::encode(*riscv::find_encoding(name), fields);
}

}  // namespace

std::string_view Speller::lacking(const Target& target, const Program& program,
                                  const Instruction& ins) {
  using enum Spelling;
  const Features offered = target.real_core_features();
  const auto unless = [&](Feature feature) { return offered.has(feature) ? "" : key_for(feature); };
  const bool changes_values = ins.spelling == block_zero || ins.spelling == block_invalidate;
  if (changes_values && program.cache_block != target.cache_block)
    return "the test's size of a cache block";
  if ((ins.route != Route::usual || ins.spelling == sfence) && !program.is_paged)
    return "Paging=on in the test";
  switch (ins.spelling) {
    case plain:
    case sfence: return "";
    case floating: return unless(ins.size == 4 ? Feature::single_float : Feature::double_float);
    case compressed: return unless(Feature::compressed);
    case vector:
    case strided_vector: return unless(Feature::vector);
    case block_zero: return unless(Feature::block_zero);
    case block_clean:
    case block_flush: return unless(Feature::block_clean);
    case block_invalidate: return unless(Feature::block_invalidate);
    case prefetch_i:
    case prefetch_r:
    case prefetch_w: return unless(Feature::prefetch);
    case faulting_lr:
    case ecall:
    case illegal: return unless(Feature::traps);
    case interrupt:
    case timer: return unless(Feature::interrupts);
    case patch: return unless(Feature::changed_code);
  }
  return "";
}

Reg Speller::temporary() {
  if (spare_.empty()) throw std::length_error("no register is left");
  return std::exchange(spare_, spare_.subspan(1))[0];
}

Reg Speller::routed(Route route, Reg base, bool flushes_all) {
  if (route == Route::usual) return base;
  const MemoryMap& map = site_.map;
  const Reg address = temporary();
  if (route == Route::synonym) {
    out_.add_constant(address, base, static_cast<std::int64_t>(map.to_synonym()), address);
    return address;
  }
  constexpr std::int32_t kPageBits = 12, kNumberAt = 10, kLeaf = 0xcf;
  const Reg other = temporary();
  out_.comment("Map the thread's own page beside that of the location, use it, and map it there.");
  out_.add_constant(address, base, -static_cast<std::int64_t>(map.to_virtual()), address);
  out_.compute_with("srli", address, address, kPageBits);
  out_.compute_with("slli", address, address, kNumberAt);
  out_.compute_with("ori", address, address, kLeaf);
  const auto remap = [&] {
    out_.constant(other, map.own_entry(thread_));
    out_.store(address, 0, other);
    out_.constant(other, map.own_page(thread_));
    out_.emit("sfence.vma", {.rs1 = flushes_all ? Reg{0} : other});
  };
  remap();
  // So the TLB has only just taken the entry that it must drop.
  out_.load(0, 0, other, 1);
  out_.compute_with("xori", address, address, MemoryMap::kSwap >> (kPageBits - kNumberAt));
  remap();
  const auto upper_bits = static_cast<std::int32_t>(target_.isa.xlen) - kPageBits;
  out_.compute_with("slli", address, base, upper_bits);
  out_.compute_with("srli", address, address, upper_bits);
  out_.compute("add", address, address, other);
  return address;
}

void Speller::scalar_access(const Instruction& ins, Reg data, Reg base, unsigned float_register) {
  const bool loads = ins.kind == Kind::load, is_word = ins.size == 4;
  const std::string name = {loads ? 'l' : 's', is_word ? 'w' : 'd'};
  if (ins.spelling == Spelling::floating) {
    const auto move = [&](unsigned to, unsigned from, bool to_float, const std::string& text) {
      out_.emit_bits(
          0xe0000053 | (to_float ? 1 << 28 : 0) | (is_word ? 0 : 1 << 25) | to << 7 | from << 15,
          text);
    };
    const auto reg = static_cast<Reg>(float_register);
    if (!loads) move(reg, data, true, fmt::format("fmv.{}.x f{}, x{}", name[1], reg, data));
    out_.emit('f' + name, {.rd = reg, .rs1 = base, .rs2 = reg});
    if (loads) move(data, reg, false, fmt::format("fmv.x.{} x{}, f{}", name[1], data, reg));
    return;
  }
  // The short form has only x8 to x15, so a base elsewhere borrows one for a moment.
  constexpr Reg kFirstShort = 8;
  if (data / 8 != 1) throw std::length_error("a compressed access takes x8 to x12");
  const Reg borrowed = base / 8 == 1 ? base : data == kFirstShort ? kFirstShort + 1 : kFirstShort;
  const Reg saved = borrowed == base ? 0 : temporary();
  if (saved != 0)
    out_.compute_with("addi", saved, borrowed, 0), out_.compute_with("addi", borrowed, base, 0);
  out_.emit_bits(
      (loads ? 0x4000 : 0xc000) | (is_word ? 0 : 0x2000) | borrowed % 8 << 7 | data % 8 << 2,
      fmt::format("c.{} x{}, 0(x{})", name, data, borrowed));
  if (saved != 0) out_.compute_with("addi", borrowed, saved, 0);
}

void Speller::align() {
  if (out_.next_address() % 4 != 0) out_.emit_bits(1, "c.nop");
}

void Speller::vector_transfer(bool loads, unsigned size, Reg base, std::optional<Reg> stride) {
  const unsigned width = size == 1 ? 0 : 4 + std::countr_zero(size);
  out_.emit_bits((loads ? 0x07 : 0x27) | kVector << 7 | width << 12 | base << 15 | 1 << 25 |
                     (stride ? *stride << 20 | 2 << 26 : 0),
                 fmt::format("v{}{}e{}.v v{}, (x{}){}", loads ? 'l' : 's', stride ? "s" : "",
                             8 * size, kVector, base, stride ? fmt::format(", x{}", *stride) : ""));
}

// The elements go to and from the integer registers through the thread's own words, so that the
// target needs no vector instruction but loads and stores.
void Speller::vector_access(std::span<const Instruction> elements, std::span<const Reg> data,
                            Reg base) {
  const bool loads = elements[0].kind == Kind::load;
  const unsigned size = elements[0].size, count = elements.size();
  constexpr unsigned kAgnosticInPairs = 0xc1;
  out_.emit_bits(0xc0007057 | count << 15 | (kAgnosticInPairs | std::countr_zero(size) << 3) << 20,
                 fmt::format("vsetivli x0, {}, e{}, m2, ta, ma", count, 8 * size));
  const Reg scratch = temporary();
  const auto pass_through_memory = [&] {
    for (unsigned index = 0; !loads && index < count; ++index)
      out_.store(data[index], kElements + index * size, kBlock, size);
    out_.compute_with("addi", scratch, kBlock, kElements);
    vector_transfer(!loads, size, scratch);
    for (unsigned index = 0; loads && index < count; ++index)
      out_.load(data[index], kElements + index * size, kBlock, size);
  };
  if (!loads) pass_through_memory();
  const bool is_strided = elements[0].spelling == Spelling::strided_vector && count > 1;
  if (is_strided) out_.constant(scratch, elements[1].imm1 - elements[0].imm1);
  vector_transfer(loads, size, base, is_strided ? std::optional(scratch) : std::nullopt);
  if (loads) pass_through_memory();
}

void Speller::expect_trap(std::int32_t skipped) {
  const Reg reg = temporary();
  out_.constant(reg, skipped);
  out_.store(reg, kSkip, kBlock, 4);
}

// Across 16 bytes, which even Zama16b leaves misaligned. Where it does not trap, an SC ends its
// reservation.
void Speller::faulting_lr(Reg address) {
  const Reg at = temporary();
  expect_trap(12);
  out_.compute_with("ori", at, address, 15);
  out_.emit("lr.w", {.rs1 = at});
  out_.compute_with("addi", at, kBlock, kElements);
  out_.emit("sc.w", {.rs1 = at});
  out_.store(0, kSkip, kBlock, 4);
}

void Speller::set_timer(Word ticks) {
  constexpr Addr kCompare = 0x4000, kTime = 0xbff8;
  const Addr clint = target_.clint.value_or(0);
  const Reg at = temporary(), time = temporary();
  // On RV32 the upper half goes last, which was all ones.
  for (std::int32_t half = 0; half < 8; half += target_.isa.word()) {
    out_.constant(at, clint + kTime);
    out_.load(time, half, at);
    if (half == 0) out_.add_constant(time, time, static_cast<std::int64_t>(ticks), at);
    out_.constant(at, clint + kCompare + 8 * site_.hart_of(thread_));
    out_.store(time, half, at);
  }
}

// The new instruction has another constant in each round.
void Speller::patch(Reg rd) {
  constexpr std::int32_t kConstantBits = 0x7ff, kConstantAt = 20;
  const Reg word = temporary(), at = temporary();
  const Assembler::Label slot = out_.fresh("patched"), change = out_.fresh("patch");
  constexpr unsigned kWordsOfALine = 16;
  const auto compute_constant = [&] {
    out_.compute_with("srli", word, kRow, 2);
    out_.compute_with("andi", word, word, kConstantBits);
  };
  // Half of the slots are a line away, and have only just run as they were.
  const bool is_far = rd % 2 == 0;
  align();
  if (is_far) {
    out_.constant(word, 0);
    out_.jump(slot);
    out_.place(change);
  }
  compute_constant();
  out_.compute_with("slli", word, word, kConstantAt);
  out_.add_constant(word, word, bits_of("addi", {.rd = rd}), at);
  out_.address(at, slot);
  out_.store(word, 0, at, 4);
  out_.emit("fence.i");
  if (is_far) out_.jump(slot);
  for (unsigned gap = 0; is_far && gap < kWordsOfALine; ++gap) out_.compute_with("addi", 0, 0, 0);
  out_.place(slot);
  out_.compute_with("addi", rd, 0, -1);
  if (is_far) out_.branch("beq", word, 0, change);
  compute_constant();
  out_.compute("sub", rd, rd, word);
}

void Speller::other(const Instruction& ins, Reg reg) {
  using enum Spelling;
  const auto prefetch = [&](std::int32_t kind, char letter) {
    out_.emit_bits(bits_of("ori", {.rs1 = reg, .imm = kind}),
                   fmt::format("prefetch.{} 0(x{})", letter, reg));
  };
  switch (ins.spelling) {
    case block_zero: return out_.emit("cbo.zero", {.rs1 = reg});
    case block_clean: return out_.emit("cbo.clean", {.rs1 = reg});
    case block_flush: return out_.emit("cbo.flush", {.rs1 = reg});
    case block_invalidate: return out_.emit("cbo.inval", {.rs1 = reg});
    case prefetch_i: return prefetch(0, 'i');
    case prefetch_r: return prefetch(1, 'r');
    case prefetch_w: return prefetch(3, 'w');
    case faulting_lr: return this->faulting_lr(reg);
    case ecall: return out_.emit("ecall");
    case illegal: return expect_trap(4), out_.emit_bits(0xc0001073, "unimp");
    case sfence: return out_.emit("sfence.vma");
    case timer: return set_timer(ins.imm2);
    case patch: return this->patch(reg);
    case interrupt: {
      const Reg at = temporary(), one = temporary();
      out_.constant(
          at, target_.clint.value_or(0) + 4 * site_.hart_of(ins.imm2 % site_.layout.threads()));
      out_.constant(one, 1);
      return out_.store(one, 0, at, 4);
    }
    default: return;
  }
}

}  // namespace i2e::target
