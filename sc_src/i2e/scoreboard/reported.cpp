#include "i2e/scoreboard/reported.h"

#include <algorithm>
#include <bit>

#include "i2e/program/semantics.h"

namespace i2e::library {

riscv::Retirement& Interpreter::interpret(const Reported& reported, riscv::Follower& follower) {
  const i2e_instruction& given = reported.instruction;
  record_.clear();
  record_.core = given.core;
  record_.word = riscv::length_of(given.word) == 2 ? given.word & 0xffff : given.word;
  record_.xlen = given.xlen;
  record_.pc = reported.has(I2E_HAS_PC) ? given.pc : kAbsent;
  record_.time = reported.has(I2E_HAS_TIME) ? given.time : kAbsent;
  record_.trapped = reported.has(I2E_TRAPPED);
  record_.follows_gap = reported.follows_gap;
  record_.habits = {
      .lists_writes = true, .lists_results = false, .is_physical = true, .shows_every_pc = false};
  if (record_.trapped) return record_;

  // Whether it stores eight bytes tells c.fsdsp from Zcmp.
  const bool stores_doubleword =
      reported.rvfi ? std::popcount(reported.rvfi->write) == 8 : !reported.has(I2E_NO_WRITE);
  if (stores_doubleword) record_.accesses.push_back({.writes = true});
  decoded_ = follower.decode(record_);
  record_.accesses.clear();

  const bool fills_rd =
      decoded_.rd != 0 && decoded_.rd < riscv::kFirstFloat && 8 * decoded_.size <= given.xlen &&
      decoded_.special != riscv::Special::push && decoded_.special != riscv::Special::pop;
  if (fills_rd && reported.has(I2E_HAS_RESULT))
    record_.results.push_back({decoded_.rd, given.result});
  reported.rvfi ? read_rvfi(given, *reported.rvfi, follower.hart(given.core)) : read_call(reported);
  return record_;
}

void Interpreter::add_access(Addr address, bool writes, unsigned bytes, const std::uint64_t* data) {
  record_.accesses.push_back(
      {address, writes, static_cast<std::uint8_t>(std::min(bytes, 8U)), data[0]});
  if (bytes > 8) record_.accesses.push_back({address + 8, writes, 8, data[1]});
}

void Interpreter::read_call(const Reported& reported) {
  const i2e_instruction& given = reported.instruction;
  const Event access = {.kind = decoded_.kind};
  const bool is_wide = decoded_.special == riscv::Special::block_zero;
  if (decoded_.size == 0) {
    if (reported.has(I2E_HAS_ADDRESS) || (is_wide && given.address != 0))
      add_access(given.address, !reported.has(I2E_NO_WRITE), 0, given.written);
    return;
  }
  add_access(given.address, false, access.reads() && !reported.has(I2E_NO_READ) ? decoded_.size : 0,
             given.read);
  const bool may_fail = decoded_.kind == EventKind::sc || decoded_.is_cas();
  if (access.writes() && !(may_fail && reported.has(I2E_NO_WRITE)))
    add_access(given.address, true, decoded_.size, given.written);
}

// The address is exact, or that of the word. The mask starts at bit 0, or at the access's byte
// lane.
void Interpreter::read_rvfi(const i2e_instruction& pins, Reported::Masks masks,
                            const riscv::Hart& hart) {
  const Event access = {.kind = decoded_.kind};
  const unsigned size = decoded_.size;
  const std::uint32_t mask =
      decoded_.kind == EventKind::store ? masks.write : masks.read | masks.write;
  if (size == 0) {
    // Ibex leaves a read mask up for any instruction.
    const bool may_access =
        decoded_.special > riscv::Special::hint || decoded_.special == riscv::Special::unknown;
    if (mask != 0 && may_access) add_access(pins.address, masks.write != 0, 0, pins.written);
    return;
  }
  // CVA6 shows every atomic as the request that its store unit sent.
  const bool is_atomic = decoded_.kind != EventKind::load && decoded_.kind != EventKind::store;
  shows_requests |= is_atomic && access.reads() && masks.read == 0 && masks.write != 0;
  record_.habits.shows_requests = shows_requests;
  if (decoded_.kind == EventKind::sc && masks.write == 0 && record_.result_in(decoded_.rd) != 0U)
    return;

  unsigned lane = mask == 0 ? 0 : std::countr_zero(mask);
  const bool is_exact =
      lane != 0 && (pins.address % 8 == lane || (mask <= 0xf && pins.address % 4 == lane));
  const bool covers_word =
      !access.writes() && mask <= 0xff && std::popcount(mask) > static_cast<int>(size);
  if (!covers_word && (mask > 0xff || mask >> lane != (1U << size) - 1 ||
                       (!is_exact && (pins.address & lane) != 0))) {
    record_.has_wrong_mask = true;
    return add_access(pins.address & ~Addr{7}, access.writes(), 0, pins.written);
  }
  if (covers_word) lane = lane_of_narrow_load(pins, mask, hart);
  const bool names_word = covers_word ? pins.address % std::popcount(mask) == 0 : !is_exact;
  const Addr address = pins.address + (names_word ? lane : 0);
  const bool shows_operand = decoded_.kind != EventKind::amo || shows_requests;
  const bool is_in_lanes =
      !is_exact || is_data_in_lanes(access.writes() ? pins.written[0] : pins.read[0], lane,
                                    !access.writes() ? record_.result_in(decoded_.rd)
                                    : shows_operand  ? hart.value_of(decoded_.rs[1])
                                                     : std::nullopt);
  const Word read = pins.read[0] >> (is_in_lanes ? 8 * lane : 0);
  const Word written = pins.written[0] >> (is_in_lanes ? 8 * lane : 0);
  // A load into x0 need not be carried out.
  const bool shows_read =
      access.reads() && masks.read != 0 && (decoded_.rd != 0 || decoded_.kind == EventKind::amo);
  add_access(address, false, shows_read ? size : 0, &read);
  if (access.writes() && masks.write != 0) add_access(address, true, size, &written);
}

// PicoRV32 shows the whole word that it read. Failing the registers, any lane with the value will
// do.
unsigned Interpreter::lane_of_narrow_load(const i2e_instruction& pins, std::uint32_t mask,
                                          const riscv::Hart& hart) const {
  constexpr Addr kPage = 4096;
  const unsigned lanes = std::popcount(mask), size = decoded_.size;
  if (pins.address % lanes != 0) return pins.address % lanes;
  if (const std::optional<Word> base = hart.value_of(decoded_.rs[0])) {
    if (const Addr lane = (*base + decoded_.offset - pins.address) % kPage; lane < lanes)
      return lane;
  }
  for (unsigned lane = 0; lane < lanes; lane += size) {
    if (truncate(pins.read[0] >> 8 * lane ^ pins.result, size) == 0) return lane;
  }
  return 0;
}

// CVA6 leaves data in the low bytes, and others move it with the mask. A register tells which.
bool Interpreter::is_data_in_lanes(Word data, unsigned lane, std::optional<Word> operand) {
  const Word low = truncate(data, decoded_.size), moved = truncate(data >> 8 * lane, decoded_.size);
  if (operand && low != moved) {
    const Word value = truncate(*operand, decoded_.size);
    if (value == low || value == moved) data_is_in_lanes_ = value == moved;
  }
  return data_is_in_lanes_.value_or(low == 0 && data == moved << 8 * lane);
}

}  // namespace i2e::library
