#include "support/random_program.h"

#include <fmt/format.h>

#include <array>

#include <set>

namespace i2e::testing {
namespace {

constexpr Addr kFirstAddress = 0x1000;
constexpr Reg kDataRegisters = 3;
constexpr Reg kOffset = kDataRegisters + 1;  // makes an address depend on a result
constexpr Reg kTurnsLeft = kOffset + 1;

class Generator {
 public:
  Generator(Random& random, const ProgramShape& shape)
      : random_(random), shape_(shape), repeats_values_(random.one_in(2)) {}

  Program generate() {
    program_.file = "random";
    if (shape_.mixes_sizes) program_.sizing = Sizing::overlapping;
    const unsigned locations = random_.between(1, shape_.locations);
    for (unsigned n = 0; n < locations; ++n) {
      program_.locations.push_back(
          {fmt::format("m{}", n), kFirstAddress + 8 * n, random_.one_in(4) ? fresh_value() : 0, 8});
    }
    program_.threads.resize(random_.between(std::min(2U, shape_.threads), shape_.threads));
    for (Thread& thread : program_.threads) fill(thread);
    return program_;
  }

 private:
  void fill(Thread& thread) {
    thread_ = &thread;
    last_result_ = 1;
    thread.registers.resize(1 + (shape_.loops ? kTurnsLeft : kOffset));
    for (unsigned r = 0; r < thread.registers.size(); ++r) {
      thread.register_names.push_back(fmt::format("r{}", r));
    }
    const unsigned count = random_.between((shape_.operations + 1) / 2, shape_.operations);
    for (unsigned n = 0; n < count; ++n) {
      if (shape_.loops && random_.one_in(4)) {
        add_loop();
      } else {
        add_operation();
      }
    }
  }

  void add_loop() {
    const bool counts = random_.one_in(3);
    if (counts) add({.rd = kTurnsLeft, .imm2 = 2});
    Instruction branch = {.op = Op::not_equal,
                          .flow = Flow::branch,
                          .rs1 = kTurnsLeft,
                          .target = static_cast<Pc>(thread_->code.size())};
    if (counts || random_.one_in(2)) add_operation();
    if (counts) {
      add({.op = Op::sub, .rd = kTurnsLeft, .rs1 = kTurnsLeft, .imm2 = 1});
    } else {
      add(access(shape_.atomics && random_.one_in(4) ? Kind::amo : Kind::load));
      branch.op = random_.pick({Op::equal, Op::equal, Op::not_equal});
      branch.rs1 = last_result_;
    }
    add(branch);
  }

  void add_operation() {
    if (shape_.passes_messages && !random_.one_in(6)) {
      if (thread_ == &program_.threads.back()) return add(access(Kind::load));
      if (thread_ == &program_.threads.front()) {
        add(access(Kind::store));
        return add({.kind = Kind::commit});
      }
    }
    const unsigned draw = random_.below(shape_.atomics ? 23 : 20);
    if (draw < 8) return add(access(Kind::load));
    if (draw < 15) return add(access(Kind::store));
    if (draw < 17) return add({.kind = Kind::commit, .tso_elides = random_.one_in(3)});
    if (draw < 19) return add({.kind = Kind::reconcile});
    if (draw < 20) return add_skipped_store();
    if (draw < 21) return add(access(Kind::amo));
    add(access(Kind::lr));
    if (random_.one_in(4)) add(access(Kind::store));
    add(access(Kind::sc));
  }

  void add_skipped_store() {
    const Instruction store = access(Kind::store);
    add({.op = Op::equal,
         .flow = Flow::branch,
         .rs1 = last_result_,
         .target = static_cast<Pc>(thread_->code.size() + 2)});
    add(store);
  }

  Instruction access(Kind kind) {
    Instruction ins = {.kind = kind, .imm1 = random_.pick(program_.locations).address};
    if (shape_.pointers && ins.imm1 != program_.locations.back().address && random_.one_in(3)) {
      add({.op = Op::bit_and, .rd = kOffset, .rs1 = last_result_, .imm2 = 1});
      add({.op = Op::mul, .rd = kOffset, .rs1 = kOffset, .imm2 = 8});
      ins.rs1 = kOffset;
    } else if (random_.one_in(2)) {
      add({.op = Op::bit_xor, .rd = kOffset, .rs1 = last_result_, .rs2 = last_result_});
      ins.rs1 = kOffset;
    }
    if (shape_.mixes_sizes) {
      ins.size = random_.pick<std::uint8_t>({1, 2, 4, 4, 8, 8});
      ins.imm1 += random_.pick({0U, 0U, 1U, 2U, 4U}) & ~(ins.size - 1U);
    }
    if (kind != Kind::load && kind != Kind::lr) {
      ins.imm2 = fresh_value() * (shape_.mixes_sizes ? 0x0101'0101'0101'0101 : 1);
      if (random_.one_in(5)) ins.rs2 = last_result_;
    }
    if (kind == Kind::amo) ins.op = random_.pick({Op::swap, Op::add, Op::compare_swap});
    if (ins.op == Op::compare_swap) ins.rs3 = last_result_;
    if (kind != Kind::store) ins.rd = last_result_ = random_.between(1, kDataRegisters);
    return ins;
  }

  Word fresh_value() { return repeats_values_ ? random_.below(3) : ++last_value_; }

  void add(const Instruction& ins) {
    constexpr std::array kKinds = {"nm", "ld", "st", "commit", "reconcile", "amo", "lr", "sc"};
    std::string text = kKinds[static_cast<unsigned>(ins.kind)];
    if (ins.flow == Flow::branch) {
      text =
          fmt::format("to {} if r{} {} 0", ins.target, ins.rs1, ins.op == Op::equal ? "=" : "!=");
    } else if (ins.kind == Kind::nm || is_access(ins.kind)) {
      text += fmt::format(".{} r{}, r{}+{}, r{}+{:#x}", ins.size, ins.rd, ins.rs1,
                          program_.describe_address(ins.imm1), ins.rs2, ins.imm2);
    }
    thread_->code.push_back(ins);
    thread_->source.push_back({0, text});
  }

  Random& random_;
  ProgramShape shape_;
  bool repeats_values_;
  Word last_value_ = 0;
  Reg last_result_ = 1;
  Program program_;
  Thread* thread_ = nullptr;
};

}  // namespace

Program random_program(Random& random, const ProgramShape& shape) {
  return Generator(random, shape).generate();
}

LitmusTest observe_all(std::uint64_t seed, const ProgramShape& shape) {
  Random random(seed);
  LitmusTest test{.name = "seed " + std::to_string(seed), .program = random_program(random, shape)};
  for (int thread = 0; thread < std::ssize(test.program.threads); ++thread) {
    std::set<unsigned> results;
    for (const Instruction& ins : test.program.threads[thread].code) {
      if (is_access(ins.kind) && ins.rd != 0) results.insert(ins.rd);
    }
    for (const unsigned reg : results) test.observed.push_back({thread, reg, "", {8}});
  }
  for (unsigned cell = 0; cell < test.program.locations.size(); ++cell) {
    test.observed.push_back({-1, cell, "", {8}});
  }
  test.shown_count = test.observed.size();
  return test;
}

std::string listing(const Program& program) {
  std::string text;
  for (std::size_t core = 0; core < program.threads.size(); ++core) {
    for (const Source& source : program.threads[core].source) {
      text += fmt::format("P{}: {}\n", core, source.text);
    }
  }
  return text;
}

}  // namespace i2e::testing
