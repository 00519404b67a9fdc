#include "i2e/target/image/runtime.h"

#include <fmt/core.h>

#include <bit>

namespace i2e::target {
namespace {

constexpr std::int32_t kMie = 0x304, kMtvec = 0x305, kMepc = 0x341, kMcause = 0x342, kMtval = 0x343;
constexpr std::int32_t kMhartid = 0xf14;
constexpr std::int32_t kWrite = 64, kExit = 93, kExitGroup = 94, kSchedYield = 124, kClone = 220;
constexpr std::uint8_t kEverything = Ordering::kI | Ordering::kO | Ordering::kRW;

// Of "report".
constexpr Reg kInnerLink = 2, kValue = 8, kSkipped = 9, kSum = 18, kSumOfSums = 19, kCursor = 20;
constexpr Reg kNext = 21, kEarlier = 22, kCode = 23, kOldest = 24, kMostSkipped = 25, kStep = 26;
// Of a wait.
constexpr Reg kSeen = 28, kSpins = 29, kNap0 = 30, kNap1 = 31;

}  // namespace

void Runtime::set_trap_vector(const Assembler::Label& label) {
  out_.address(kT0, label);
  out_.emit("csrrw", {.rs1 = kT0, .imm = kMtvec});
}

void Runtime::system_call(std::int32_t number) {
  out_.constant(17, number);
  out_.emit("ecall");
}

void Runtime::emit_start() {
  out_.place_global("_start");
  if (target_.is_linux) return emit_clones();
  set_trap_vector("park");
  out_.jump("find_block", kLink);
  set_trap_vector("trap");
  for (unsigned thread = 0; thread + 1 < threads_; ++thread) {
    const Assembler::Label other = out_.fresh("other");
    out_.constant(kT0, thread);
    out_.branch("bne", kA0, kT0, other);
    out_.jump(fmt::format("thread{}", thread));
    out_.place(other);
  }
  out_.jump(fmt::format("thread{}", threads_ - 1));
  emit_find_block();
}

void Runtime::emit_find_block() {
  out_.comment("Sets x10 to this hart's thread and x15 to its block. A spare hart is parked.");
  out_.place("find_block");
  out_.emit("csrrs", {.rd = kA0, .imm = kMhartid});
  if (first_hart_ != 0) {
    const Assembler::Label counted = out_.fresh("counted");
    out_.constant(kT0, target_.harts);
    out_.branch("bgeu", kA0, kT0, "park");
    out_.compute_with("addi", kA0, kA0, -static_cast<std::int32_t>(first_hart_));
    out_.branch("bge", kA0, 0, counted);
    out_.compute("add", kA0, kA0, kT0);
    out_.place(counted);
  }
  out_.constant(kT0, threads_);
  out_.branch("bgeu", kA0, kT0, "park");
  out_.address(kBlock, "blocks");
  out_.compute_with("slli", kT0, kA0, std::countr_zero(unsigned{kBlockBytes}));
  out_.compute("add", kBlock, kBlock, kT0);
  out_.jump_back(kLink);
  out_.place("park");
  out_.emit("wfi");
  out_.jump("park");
}

void Runtime::emit_clones() {
  constexpr Word kAsThread = 0x50f00;  // CLONE_VM, FS, FILES, SIGHAND, THREAD and SYSVSEM
  for (unsigned thread = 0; thread < threads_; ++thread) {
    const Assembler::Label parent = out_.fresh("parent");
    out_.address(kBlock, "blocks", static_cast<std::int32_t>(thread) * kBlockBytes);
    if (thread + 1 < threads_) {
      out_.constant(kA0, kAsThread);
      out_.compute_with("addi", kA1, kBlock, kBlockBytes);
      system_call(kClone);
      out_.branch("blt", kA0, 0, "give_up");
      out_.branch("bne", kA0, 0, parent);
    }
    out_.jump(fmt::format("thread{}", thread));
    out_.place(parent);
  }
  out_.place("give_up");
  out_.constant(kA0, 2);
  system_call(kExitGroup);
  out_.place("park");
  out_.constant(kA0, 0);
  system_call(kExit);
}

// Gives the host's core to a hart that has none. It spins first for longer than a nap takes, so
// that harts that have a core each find back into step.
void Runtime::nap() {
  if (target_.is_linux) {
    out_.compute_with("addi", kNap0, kA0, 0);
    system_call(kSchedYield);
    return out_.compute_with("addi", kA0, kNap0, 0);
  }
  constexpr Addr kTimeCompare = 0x4000, kTime = 0xbff8;
  constexpr std::int32_t kTicks = 100, kTimerInterrupt = 0x80;
  out_.emit("csrrs", {.rd = kNap0, .imm = kMhartid});
  out_.compute_with("slli", kNap0, kNap0, 3);
  out_.constant(kNap1, *target_.clint + kTimeCompare);
  out_.compute("add", kNap0, kNap0, kNap1);
  out_.constant(kNap1, *target_.clint + kTime);
  if (target_.isa.xlen == 32) {
    out_.load(kSeen, 4, kNap1);
    out_.store(kSeen, 4, kNap0);
  }
  out_.load(kSeen, 0, kNap1);
  out_.compute_with("addi", kSeen, kSeen, kTicks);
  out_.store(kSeen, 0, kNap0);
  out_.constant(kSeen, kTimerInterrupt);
  out_.emit("csrrs", {.rs1 = kSeen, .imm = kMie});
  out_.emit("wfi");
  out_.emit("csrrc", {.rs1 = kSeen, .imm = kMie});
}

void Runtime::wait_until(Reg counter, Reg least) {
  const bool naps = target_.is_linux || target_.clint;
  const Assembler::Label start = out_.here("wait");
  const Assembler::Label done = out_.fresh("done");
  if (naps) out_.constant(kSpins, target_.is_linux ? 0x4000 : 0x20000);
  const Assembler::Label spin = naps ? out_.here("spin") : start;
  out_.load(kSeen, 0, counter, 4);
  if (!naps) return out_.branch("blt", kSeen, least, spin);
  out_.branch("bge", kSeen, least, done);
  out_.compute_with("addi", kSpins, kSpins, -1);
  out_.branch("bne", kSpins, 0, spin);
  nap();
  out_.jump(start);
  out_.place(done);
}

void Runtime::emit_meeting() {
  // Runs `body` with kT1 at the block of each other thread.
  const auto for_others = [&](const auto& body) {
    const Assembler::Label next = out_.fresh("next");
    if (threads_ == 2) {
      out_.compute_with("xori", kT1, kBlock, kBlockBytes);
      return body();
    }
    out_.address(kT1, "blocks");
    out_.add_constant(kT2, kT1, std::int64_t{threads_} * kBlockBytes, kT2);
    const Assembler::Label loop = out_.here("each");
    out_.branch("beq", kT1, kBlock, next);
    body();
    out_.place(next);
    out_.compute_with("addi", kT1, kT1, kBlockBytes);
    out_.branch("bne", kT1, kT2, loop);
  };
  out_.comment("Waits for all threads. Sets x10 to whether another had begun the last race.");
  out_.place("meet");
  out_.load(kA1, kEpoch, kBlock, 4);
  out_.compute_with("addi", kT0, kA1, 2);
  out_.store(kT0, kCounter, kBlock, 4);
  out_.store(kT0, kEpoch, kBlock, 4);
  out_.constant(kA0, threads_ == 1 ? 1 : 0);
  for_others([&] {
    out_.load(kSeen, kCounter, kT1, 4);
    out_.compute("slt", kSeen, kA1, kSeen);
    out_.compute("or", kA0, kA0, kSeen);
  });
  for_others([&] { wait_until(kT1, kT0); });
  out_.jump_back(kLink);

  out_.place("synchronize");
  out_.compute_with("addi", kInnerLink, kLink, 0);
  out_.fence(Ordering::kRW, Ordering::kRW);
  out_.jump("meet", kLink);
  out_.fence(Ordering::kRW, Ordering::kRW);
  out_.jump_back(kInnerLink);
}

void Runtime::put(Reg character) {
  out_.store(character, 0, kCursor, 1);
  out_.compute("add", kCursor, kCursor, kStep);
  out_.compute("add", kSum, kSum, character);
  out_.compute("add", kSumOfSums, kSumOfSums, kSum);
}

void Runtime::emit_number() {
  const Assembler::Label last = out_.fresh("last");
  out_.comment("Appends x8 as digits.");
  out_.place("number");
  out_.constant(kT1, kLastDigits);
  out_.branch("bltu", kValue, kT1, last);
  const Assembler::Label digit = out_.here("digit");
  out_.compute_with("andi", kT0, kValue, (1 << kDigitBits) - 1);
  out_.compute_with("addi", kT0, kT0, kFirstCode + kLastDigits);
  put(kT0);
  out_.compute_with("srli", kValue, kValue, kDigitBits);
  out_.branch("bgeu", kValue, kT1, digit);
  out_.place(last);
  out_.compute_with("addi", kT0, kValue, kFirstCode);
  put(kT0);
  out_.jump_back(kInnerLink);
}

// Appends x8 as its slot in the dictionary. A word that is not there takes the oldest slot.
void Runtime::emit_word() {
  const auto word = static_cast<std::int32_t>(target_.isa.word());
  const Assembler::Label known = out_.fresh("known"), stays = out_.fresh("stays");
  // Each byte of a stored value follows from the first, so a plain sum of them would collide.
  out_.compute_with("srli", kT0, kValue, 17);
  out_.compute("add", kT0, kT0, kValue);
  out_.compute_with("srli", kT1, kT0, 7);
  out_.compute("add", kT0, kT0, kT1);
  out_.compute_with("andi", kT0, kT0, 0xff);
  out_.compute("add", kT2, kT0, kBlock);
  out_.compute_with("lbu", kCode, kT2, kSlotByHash);
  out_.compute_with("slli", kT0, kCode, std::countr_zero<unsigned>(word));
  out_.compute("add", kT0, kT0, kBlock);
  out_.load(kT0, kDictionary, kT0);
  out_.compute_with("addi", kCode, kCode, kFirstCode);
  out_.branch("beq", kT0, kValue, known);
  out_.store(kOldest, kSlotByHash, kT2, 1);
  out_.compute_with("slli", kT0, kOldest, std::countr_zero<unsigned>(word));
  out_.compute("add", kT0, kT0, kBlock);
  out_.store(kValue, kDictionary, kT0);
  out_.compute_with("addi", kOldest, kOldest, 1);
  out_.compute_with("andi", kOldest, kOldest, kSlots - 1);
  out_.constant(kCode, kFirstCode + kNewWord);
  put(kCode);
  out_.jump("number", kInnerLink);
  out_.jump(stays);
  out_.place(known);
  put(kCode);
  out_.place(stays);
}

void Runtime::emit_packing() {
  const auto word = static_cast<std::int32_t>(target_.isa.word());
  const Assembler::Label changed = out_.fresh("changed"), done = out_.fresh("done");
  const Assembler::Label compare = out_.fresh("compare"), last = out_.fresh("last");
  out_.compute_with("addi", kT0, kBlock, kSlots * word);
  const Assembler::Label clear = out_.here("clear");
  out_.compute_with("addi", kT0, kT0, -4 * word);
  for (int slot = 0; slot < 4; ++slot) out_.store(0, kDictionary + slot * word, kT0);
  out_.branch("bne", kT0, kBlock, clear);
  out_.constant(kOldest, 0);
  out_.constant(kMostSkipped, kLongestRun);
  out_.branch("bgeu", kA0, kRow, done);
  out_.comment("The word after the last row differs from the one above it, which ends the loop.");
  out_.compute("sub", kEarlier, kRow, kA1);
  out_.load(kT0, 0, kEarlier);
  out_.compute_with("xori", kT0, kT0, -1);
  out_.store(kT0, 0, kRow);
  out_.compute_with("addi", kNext, kA0, 0);
  out_.compute("sub", kEarlier, kA0, kA1);
  const Assembler::Label first_row = out_.here("first_row");
  out_.load(kValue, 0, kNext);
  out_.compute_with("addi", kNext, kNext, word);
  out_.compute_with("addi", kEarlier, kEarlier, word);
  out_.place(changed);
  emit_word();
  out_.branch("bltu", kEarlier, kA0, first_row);
  out_.constant(kSkipped, -1);
  out_.place(compare);
  out_.load(kValue, 0, kNext);
  out_.load(kT0, 0, kEarlier);
  out_.compute_with("addi", kNext, kNext, word);
  out_.compute_with("addi", kEarlier, kEarlier, word);
  out_.compute_with("addi", kSkipped, kSkipped, 1);
  out_.branch("beq", kT0, kValue, compare);
  out_.branch("bltu", kRow, kNext, done);
  out_.branch("beq", kSkipped, 0, changed);
  out_.branch("bgeu", kMostSkipped, kSkipped, last);
  out_.constant(kCode, kFirstCode + kNewWord + kLongestRun);
  const Assembler::Label run = out_.here("run");
  put(kCode);
  out_.compute("sub", kSkipped, kSkipped, kMostSkipped);
  out_.branch("bltu", kMostSkipped, kSkipped, run);
  out_.place(last);
  out_.compute_with("addi", kCode, kSkipped, kFirstCode + kNewWord);
  put(kCode);
  out_.jump(changed);
  out_.place(done);
}

// Changes `from`.
void Runtime::print(Reg from, Reg to) {
  if (target_.is_linux) {
    const Assembler::Label more = out_.here("write"), written = out_.fresh("written");
    out_.constant(kA0, 1);
    out_.compute_with("addi", kA1, from, 0);
    out_.compute("sub", kA2, to, from);
    system_call(kWrite);
    out_.branch("bge", kA0, 0, written);
    out_.jump("give_up");
    out_.place(written);
    out_.compute("add", from, from, kA0);
    return out_.branch("bne", from, to, more);
  }
  out_.constant(kT1, *target_.uart);
  if (target_.uart_status) out_.constant(kT2, *target_.uart_status);
  const Assembler::Label more = out_.here("print");
  if (target_.uart_status) {
    out_.load(kT0, 0, kT2, 1);
    out_.compute_with("andi", kT0, kT0, static_cast<std::int32_t>(target_.uart_ready));
    out_.branch("beq", kT0, 0, more);
  }
  out_.compute_with("lbu", kT0, from, 0);
  out_.compute_with("addi", from, from, 1);
  out_.store(kT0, 0, kT1, 1);
  if (target_.uart_status) out_.fence(Ordering::kO, Ordering::kI);
  out_.branch("bne", from, to, more);
}

// The thread whose turn it is writes straight to the UART, while the others fill their buffers.
void Runtime::choose_cursor() {
  out_.load(kCursor, kText, kBlock);
  out_.constant(kStep, 1);
  if (target_.is_linux || target_.uart_status) return;
  const Assembler::Label chosen = out_.fresh("chosen");
  out_.load(kValue, kTurn, kBlock, 4);
  out_.address(kEarlier, "turn");
  out_.load(kSeen, 0, kEarlier, 4);
  out_.branch("blt", kSeen, kValue, chosen);
  out_.fence(kEverything, kEverything);
  out_.constant(kCursor, *target_.uart);
  out_.constant(kStep, 0);
  out_.place(chosen);
}

void Runtime::emit_sending() {
  out_.load(kValue, kTurn, kBlock, 4);
  out_.address(kEarlier, "turn");
  wait_until(kEarlier, kValue);
  out_.fence(kEverything, kEverything);
  if (!target_.uses_signature()) {
    const Assembler::Label sent = out_.fresh("sent");
    out_.branch("beq", kStep, 0, sent);
    out_.load(kNext, kText, kBlock);
    print(kNext, kCursor);
    out_.place(sent);
  }
  out_.fence(kEverything, kEverything);
  out_.compute_with("addi", kT0, kValue, 1);
  out_.store(kT0, 0, kEarlier, 4);
  out_.compute_with("addi", kT0, kValue, static_cast<std::int32_t>(threads_));
  out_.store(kT0, kTurn, kBlock, 4);
}

void Runtime::emit_text() {
  const auto character = [&](char c) {
    out_.constant(kT0, c);
    put(kT0);
  };
  const auto number = [&](Reg reg) {
    if (reg != kValue) out_.compute_with("addi", kValue, reg, 0);
    out_.jump("number", kInnerLink);
  };
  choose_cursor();
  character('\n');
  character(kRecordStart);
  out_.constant(kSum, 0);
  out_.constant(kSumOfSums, 0);
  for_header([&](HeaderWord /*word*/, Reg value) { number(value); });
  number(kA1);
  emit_packing();
  character(kRecordEnd);
  out_.compute_with("addi", kNext, kSumOfSums, 0);
  number(kSum);
  number(kNext);
  character('\n');
}

void Runtime::emit_header() {
  const auto word = static_cast<std::int32_t>(target_.isa.word());
  const auto set = [&](HeaderWord index, Reg value) {
    out_.store(value, (index - kHeaderWords) * word, kA0);
  };
  out_.constant(kSum, 0);
  out_.constant(kSumOfSums, 0);
  for_header([&](HeaderWord index, Reg value) {
    set(index, value);
    out_.compute("add", kSum, kSum, value);
  });
  for (int index = 0; index + 1 < kGroupWords; ++index) out_.store(0, index * word, kRow);
  const Assembler::Label done = out_.fresh("done");
  out_.compute_with("addi", kNext, kA0, 0);
  out_.branch("bgeu", kNext, kRow, done);
  const Assembler::Label group = out_.here("sum");
  for (int index = 0; index < kGroupWords; ++index)
    out_.load(kEarlier + index, index * word, kNext);
  for (int index = 0; index < kGroupWords; ++index)
    out_.compute("add", kSum, kSum, kEarlier + index);
  out_.compute("add", kSumOfSums, kSumOfSums, kSum);
  out_.compute_with("addi", kNext, kNext, kGroupWords * word);
  out_.branch("bltu", kNext, kRow, group);
  out_.place(done);
  set(kFirstSum, kSum);
  set(kSecondSum, kSumOfSums);
  out_.constant(kT0, kHeaderMark);
  set(kMark, kT0);
}

void Runtime::for_header(const std::function<void(HeaderWord, Reg)>& take) {
  out_.address(kT0, "image_id");
  out_.load(kValue, 0, kT0, 4);
  take(kImage, kValue);
  out_.load(kValue, kTurn, kBlock, 4);
  take(kSerial, kValue);
  take(kIsTrap, kA2);
  out_.compute("sub", kValue, kRow, kA0);
  take(kBytes, kValue);
}

void Runtime::emit_reporting() {
  out_.comment("Sends the rows from x10 up to x14, each of x11 bytes, as one record.");
  out_.place("report");
  out_.constant(kA2, 0);
  out_.place("report_kind");
  target_.uses_signature() ? emit_header() : emit_text();
  emit_sending();
  out_.jump_back(kLink);
  if (!target_.uses_signature()) emit_number();
  if (!target_.is_linux) emit_trap();
  out_.place("finish");
  exit_with(0);
}

// The others pass every meeting from now on, so this thread's turn comes.
void Runtime::emit_trap() {
  const auto word = static_cast<std::int32_t>(target_.isa.word());
  out_.align(256);
  out_.place("trap");
  set_trap_vector("park");
  out_.jump("find_block", kLink);
  if (target_.uses_signature()) {
    out_.load(kA0, kText, kBlock);
    out_.compute_with("addi", kA0, kA0, kHeaderWords * word);
  } else {
    out_.compute_with("addi", kA0, kBlock, kSaved);
  }
  out_.compute_with("addi", kRow, kA0, 0);
  for (const std::int32_t csr : {kMcause, kMepc, kMtval}) {
    out_.emit("csrrs", {.rd = kT0, .imm = csr});
    out_.store(kT0, 0, kRow);
    out_.compute_with("addi", kRow, kRow, word);
  }
  out_.constant(kT0, 0x7ffff000);
  out_.store(kT0, kCounter, kBlock, 4);
  out_.constant(kA1, Word{3} * word);
  out_.constant(kA2, 1);
  out_.jump("report_kind", kLink);
}

void Runtime::exit_with(Reg code) {
  out_.fence(kEverything, kEverything);
  if (target_.is_linux) {
    out_.compute_with("addi", kA0, code, 0);
    return system_call(kExitGroup);
  }
  if (target_.finish) {
    out_.constant(kT1, *target_.finish);
    out_.constant(kT0, 0x5555);
    out_.store(kT0, 0, kT1, 4);
  } else {
    out_.address(kT1, "tohost");
    out_.compute_with("slli", kT0, code, 1);
    out_.compute_with("ori", kT0, kT0, 1);
    out_.store(kT0, 0, kT1);
    if (target_.isa.xlen == 32) out_.store(0, 4, kT1);
  }
  out_.fence(kEverything, kEverything);
  out_.jump("park");
}

void Runtime::emit_verdict() {
  constexpr std::uint32_t kPass = 0x53534150, kFail = 0x4c494146;  // the letters, the first lowest
  if (!target_.is_linux) {
    out_.align(64);
    out_.place("trap");
    out_.jump("park");
  }
  const Assembler::Label chosen = out_.fresh("chosen");
  out_.comment("Says PASS if x10 is 0 and else FAIL, and ends the program.");
  out_.place("finish");
  out_.compute_with("addi", kValue, kA0, 0);
  out_.constant(kT0, kPass);
  out_.branch("beq", kValue, 0, chosen);
  out_.constant(kT0, kFail);
  out_.place(chosen);
  out_.address(kNext, "text0");
  out_.store(kT0, 0, kNext, 4);
  out_.constant(kT0, '\n');
  out_.store(kT0, 4, kNext, 4);
  out_.fence(Ordering::kRW, Ordering::kRW);
  out_.compute_with("addi", kCursor, kNext, 5);
  if (!target_.uses_signature()) print(kNext, kCursor);
  exit_with(kValue);
}

// In a page of its own, since an emulator is slow to write beside code.
void Runtime::emit_data(std::uint32_t id) {
  constexpr std::uint64_t kLine = 128;
  out_.align(4096);
  out_.place("blocks");
  out_.space(std::uint64_t{threads_} * kBlockBytes);
  out_.place("turn");
  out_.space(kLine);
  out_.place("image_id");
  out_.word(id);
  for (const char* name : {"tohost", "fromhost"}) {
    if (target_.is_linux || target_.finish) break;
    out_.align(kLine);
    out_.place_global(name);
    out_.space(8);
  }
  out_.align(kLine);
  out_.end_file();
}

}  // namespace i2e::target
