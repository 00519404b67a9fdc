#include "system/hart.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace small_system {
namespace {

enum Csr : std::uint16_t {
  kSatp = 0x180,
  kStatus = 0x300,
  kMie = 0x304,
  kMtvec = 0x305,
  kMepc = 0x341,
  kMcause = 0x342,
  kHartId = 0xf14
};
constexpr Word kIllegal = 2, kMisaligned = 4, kMieBit = 8, kMpie = 0x80, kMpp = 0x1800;

constexpr unsigned bits(Word word, unsigned low, unsigned count = 5) {
  return word >> low & ((1U << count) - 1);
}
constexpr std::int64_t extend(Word value, unsigned count) {
  return static_cast<std::int64_t>(value << (64 - count)) >> (64 - count);
}

Word amo_result(unsigned operation, std::int64_t old, std::int64_t operand) {
  switch (operation) {
    case 0: return Word(old) + operand;
    case 1: return operand;
    case 4: return old ^ operand;
    case 8: return old | operand;
    case 12: return old & operand;
    case 16: return std::min(old, operand);
    case 20: return std::max(old, operand);
    case 24: return std::min<Word>(old, operand);
    case 28: return std::max<Word>(old, operand);
    default: throw Trap{kIllegal};
  }
}

}  // namespace

Hart::Hart(unsigned id, Caches& caches, Devices& devices)
    : id_(id), caches_(caches), devices_(devices), unit_(id, caches, devices) {
  for (Word& reg : x_) reg = draw(kNowhere);
  csr_[kHartId] = id;
}

// Code is mapped to itself, in every program that this runs.
std::uint16_t Hart::fetch(Word address) {
  if (address - kRamBase >= kRamSize) throw Trap{1};
  Line& line = code_[address / kLine % code_.size()];
  if (line.address != (address & -kLine)) {
    line = caches_.acquire(id_, address, Caches::Need::prefetch);
    if (has(Bug::fetch_passes_write_back_of_fence_i) && line.dirty != 0 &&
        line.filled == fenced_code_at_ && is_recent(fenced_code_at_, 6))
      line.data = caches_.find_shared(address)->data;
    line.filled = now;
  }
  return line.data[address % kLine] | line.data[address % kLine + 1] << 8;
}

void Hart::take_trap(Word cause) {
  const bool is_interrupt = cause >> 63 != 0;
  if (has(Bug::exception_drops_youngest_store) && cause == kIllegal && unit_.buffered() > 3)
    unit_.drop_youngest();
  if (has(Bug::trap_undoes_uncached_store)) unit_.undo_uncached_store();
  if (has(Bug::interrupt_loses_missed_load) && is_interrupt && follows_missed_load())
    *missed_load_.target = missed_load_.old_value;
  csr_[kMepc] =
      has(Bug::interrupt_repeats_amo) && is_interrupt && amo_pc_ != kNowhere ? amo_pc_ : pc_;
  csr_[kMcause] = cause;
  Word& status = csr_[kStatus];
  status = (status & ~(kMpp | kMpie | kMieBit)) | (is_supervisor_ ? 0x800 : kMpp) |
           (status & kMieBit) << 4;
  is_supervisor_ = false;
  pc_ = csr_[kMtvec];
}

void Hart::step() {
  unit_.tick();
  if (is_stopped_ || (stall_ != 0 && stall_-- != 0) || draw(8) == 0) return;
  if (Word cause = 0; csr_[kMie] != 0 && (is_supervisor_ || (csr_[kStatus] & kMieBit) != 0) &&
                      draw(8) == 0 && devices_.interrupts(id_, csr_[kMie], cause))
    take_trap(cause | Word{1} << 63);
  unit_.satp = is_supervisor_ ? csr_[kSatp] : 0;
  amo_pc_ = kNowhere;
  x_[0] = 0;
  ++since_divide_, ++since_jump_;
  try {
    const Instruction low = fetch(pc_);
    next_pc_ = pc_ + ((low & 3) == 3 ? 4 : 2);
    (low & 3) == 3 ? execute(low | Instruction{fetch(pc_ + 2)} << 16) : execute_short(low);
    pc_ = next_pc_;
  } catch (const Trap& trap) {
    take_trap(trap.cause);
  }
  const Caches::Private& own = caches_.privates[id_];
  if (own.missed_at == now) stall_ += draw(4);
  if (own.is_stuck) is_stopped_ = true;
}

void Hart::write_loaded(Word& target, Word value) {
  if (unit_.missed_cache) missed_load_ = {&target, target, next_pc_, now};
  target = value;
}

void Hart::execute_short(Instruction word) {
  if (word == 1) return;
  if ((word & 0x5c63) != 0x4000) throw Trap{kIllegal};
  const unsigned size = bits(word, 13, 1) != 0 ? 8 : 4;
  const Word address = x_[8 + bits(word, 7, 3)];
  Word& data = x_[8 + bits(word, 2, 3)];
  if (bits(word, 15, 1) == 0) {
    LoadStoreUnit::Context known = context();
    known.is_paired = pc_ % 4 == 2 && short_store_pc_ == pc_ - 2;
    write_loaded(data, extend(unit_.load(address, size, known), 8 * size));
  } else if (!has(Bug::short_store_at_line_end_is_dropped) || next_pc_ % kLine != 0) {
    unit_.store(address, size, data, context());
    short_store_pc_ = pc_;
  }
}

Word Hart::compute(Instruction word, Word left, Word right) {
  const bool has_register = (word & 0x20) != 0, is_word = (word & 8) != 0,
             is_other = bits(word, 30, 1) != 0;
  const unsigned function = bits(word, 12, 3), shift = right & (is_word ? 31 : 63);
  if (has_register && word >> 25 == 1) {
    if (is_word || (function != 0 && function != 5)) throw Trap{kIllegal};
    if (function == 5) since_divide_ = 0, stall_ = 12;
    return function == 0 ? left * right : right == 0 ? kNowhere : left / right;
  }
  switch (function) {
    case 0: return has_register && is_other ? left - right : left + right;
    case 1: return left << shift;
    case 2: return std::int64_t(left) < std::int64_t(right) ? 1 : 0;
    case 3: return left < right ? 1 : 0;
    case 4: return left ^ right;
    case 5:
      return is_other ? extend(left, is_word ? 32 : 64) >> shift
                      : (is_word ? std::uint32_t(left) : left) >> shift;
    case 6: return left | right;
    default: return left & right;
  }
}

void Hart::execute(Instruction word) {
  const unsigned function = bits(word, 12, 3), size = 1 << (function & 3);
  const Word left = x_[bits(word, 15)], right = x_[bits(word, 20)],
             immediate = extend(word >> 20, 12);
  const Word stored_at = left + extend(word >> 25 << 5 | bits(word, 7), 12);
  Word& result = x_[bits(word, 7)];
  const bool is_float = function == 2 || function == 3;
  switch (word & 0x7f) {
    case 0x37: result = extend(word & ~0xfffU, 32); break;
    case 0x17: result = pc_ + extend(word & ~0xfffU, 32); break;
    case 0x6f:
      result = std::exchange(next_pc_, pc_ + extend(word >> 31 << 20 | (word & 0xff000) |
                                                        (word >> 9 & 0x800) | (word >> 20 & 0x7fe),
                                                    21));
      break;
    case 0x67: result = std::exchange(next_pc_, left + immediate); break;
    case 0x63:
      if ((function < 2   ? left == right
           : function < 6 ? std::int64_t(left) < std::int64_t(right)
                          : left < right) == ((function & 1) != 0))
        break;
      next_pc_ = pc_ + extend(word >> 31 << 12 | (word << 4 & 0x800) | (word >> 20 & 0x7e0) |
                                  (word >> 7 & 30),
                              13);
      if (next_pc_ > pc_ + 8) since_jump_ = 0;
      break;
    case 0x03:
      write_loaded(result, extend(unit_.load(left + immediate, size, context()),
                                  function < 4 ? 8 * size : 64));
      break;
    case 0x23: return unit_.store(stored_at, size, right, context());
    case 0x07:
      return is_float ? write_loaded(f_[bits(word, 7)],
                                     unit_.load(left + immediate, size, context(true)))
                      : vector_access(word);
    case 0x27:
      if (has(Bug::float_store_passes_missed_load) && is_float && follows_missed_load() &&
          missed_load_.target == &f_[bits(word, 20)] && unit_.buffered() != 0)
        return unit_.store(stored_at, size, missed_load_.old_value, context(true));
      return is_float ? unit_.store(stored_at, size, f_[bits(word, 20)], context(true))
                      : vector_access(word);
    case 0x53:
      bits(word, 28, 1) != 0
          ? f_[bits(word, 7)] = left
          : result = extend(f_[bits(word, 15)], bits(word, 25, 1) != 0 ? 64 : 32);
      break;
    case 0x57: length_ = bits(word, 15); break;
    case 0x13:
      if ((word & 0x7fff) == 0x6013 && (immediate & 1) != 0) unit_.prefetch(left, immediate == 3);
      result = compute(word, left, immediate);
      break;
    case 0x33: result = compute(word, left, right); break;
    case 0x1b: result = extend(compute(word, left, immediate), 32); break;
    case 0x3b: result = extend(compute(word, left, right), 32); break;
    case 0x0f: return fence(word);
    case 0x73: return system(word);
    case 0x2f: return atomic(word);
    default: throw Trap{kIllegal};
  }
}

void Hart::fence(Instruction word) {
  const Word address = x_[bits(word, 15)];
  if (bits(word, 12, 3) == 2)
    return word >> 20 == 4 ? unit_.zero_block(address) : unit_.manage_block(address, word >> 20);
  if (bits(word, 12, 3) == 0) {
    const bool is_overfull =
        has(Bug::fence_misses_end_of_burst) && unit_.buffered() == LoadStoreUnit::kEntries;
    const bool spares_upgrade = has(Bug::write_fence_spares_upgrade) && bits(word, 21, 1) == 0 &&
                                unit_.buffered() > 1 && unit_.youngest_upgrades();
    if (bits(word, 24, 1) != 0) unit_.drain(is_overfull || spares_upgrade ? 1 : 0);
    if (bits(word, 24, 2) == 2) unit_.read_fenced_at = now;
    return;
  }
  if (!has(Bug::fence_i_passes_buffered_code) || unit_.buffered() < 3) unit_.drain();
  fenced_code_at_ = now;
  for (Line& line : code_) {
    if (has(Bug::code_refill_survives_fence_i) && is_recent(line.filled, 24) &&
        line.address != (pc_ & -kLine))
      continue;
    if (!has(Bug::fence_i_spares_own_line) || line.address != (pc_ & -kLine) || pc_ % kLine < 48)
      line.address = kNowhere;
  }
}

void Hart::system(Instruction word) {
  const unsigned function = bits(word, 12, 3), source = bits(word, 15);
  if (function != 0) {
    if (is_supervisor_ || (word >> 30 == 3 && function == 1)) throw Trap{kIllegal};
    const Word operand = function > 4 ? source : x_[source];
    Word& csr = csr_[word >> 20];
    x_[bits(word, 7)] = std::exchange(csr, function % 4 == 1   ? operand
                                           : function % 4 == 2 ? csr | operand
                                                               : csr & ~operand);
  } else if (word >> 25 == 9) {
    unit_.flush_tlb(source != 0 ? std::optional(x_[source]) : std::nullopt);
  } else if (word == 0x30200073) {
    Word& status = csr_[kStatus];
    is_supervisor_ = (status & kMpp) != kMpp;
    status = (status & ~(kMpp | kMieBit)) | (status & kMpie) >> 4 | kMpie;
    next_pc_ = csr_[kMepc];
  } else if (word == 0x10500073) {
    is_stopped_ = csr_[kMie] == 0;
  } else {
    throw Trap{is_supervisor_ ? 9U : 11U};
  }
}

void Hart::atomic(Instruction word) {
  constexpr unsigned kLr = 2, kSc = 3;
  const unsigned operation = word >> 27, size = 1 << bits(word, 12, 3);
  const Word physical = unit_.translate(x_[bits(word, 15)]);
  const std::int64_t operand = extend(x_[bits(word, 20)], 8 * size);
  Caches::Private& own = caches_.privates[id_];
  Word& reserved = own.reserved;
  Word& result = x_[bits(word, 7)];
  if (physical % size != 0 && operation == kLr && has(Bug::trapping_lr_reserves))
    reserved = physical & -kLine;
  if (physical % size != 0) throw Trap{kMisaligned};
  is_stopped_ =
      has(Bug::atomic_waits_on_full_buffer) && unit_.buffered() == LoadStoreUnit::kEntries;
  bool fails = false;
  if (operation == kSc) {
    const Line* const line = caches_.find(id_, physical);
    const bool lacks_ownership = has(Bug::lr_asks_for_no_ownership) && line != nullptr &&
                                 !line->is_owned && unit_.buffered() == 0;
    fails = std::exchange(reserved, kNowhere) != (physical & -kLine) || lacks_ownership ||
            (has(Bug::sc_backoff_never_ends) && stolen_reservations_ >= 3);
    if (!fails) stolen_reservations_ = 0;
    if (fails && own.lost.address == (physical & -kLine) && own.lost.used >= own.reserved_at)
      ++stolen_reservations_;
    if (fails &&
        !(has(Bug::sc_writes_though_late_probe_fails_it) && own.lost.left_lately(physical, 2)))
      return void(result = 1);
  }
  const bool releases = bits(word, has(Bug::release_is_taken_for_acquire) ? 26 : 25, 1) != 0;
  std::uint8_t* const bytes = unit_.for_atomic(physical, operation != kLr, releases);
  if (bits(word, 26, 1) != 0 && own.missed_at == now) unit_.acquired_at = now;
  if (operation == kLr) own.reserved_at = now;
  for (unsigned left = has(Bug::tlb_miss_repeats_amo) && unit_.satp != 0 && unit_.missed_tlb ? 2
                                                                                             : 1;
       left > 0; --left) {
    Word old = 0;
    std::memcpy(&old, bytes, size);
    result = operation == kSc ? Word{fails} : extend(old, 8 * size);
    if (operation == kLr) return void(reserved = physical & -kLine);
    const Word written =
        amo_result(operation == kSc ? 1 : operation, extend(old, 8 * size), operand);
    std::memcpy(bytes, &written, size);
  }
  if (operation != kSc) amo_pc_ = pc_;
}

void Hart::vector_access(Instruction word) {
  const bool stores = (word & 0x20) != 0, is_strided = bits(word, 26, 2) == 2;
  const unsigned size = 1 << bits(word, 12, 2);
  const Word base = x_[bits(word, 15)], stride = is_strided ? x_[bits(word, 20)] : size;
  for (unsigned index = 0; index < length_; ++index) {
    Word address = base + index * stride, value = 0;
    std::uint8_t* const element = &v_.at(16 * bits(word, 7) + index * size);
    if (has(Bug::strided_load_wraps_in_line) && is_strided && !stores)
      address = (base & -kLine) + address % kLine;
    const bool follows_miss = index != 0 && unit_.missed_cache;
    if (!stores) value = unit_.load(address, size, context());
    stores ? std::memcpy(&value, element, size) : std::memcpy(element, &value, size);
    if (has(Bug::strided_hit_swaps_with_miss) && is_strided && !stores && follows_miss &&
        !unit_.missed_cache)
      std::swap_ranges(element, element + size, element - size);
    if (has(Bug::split_vector_element_starves) && stores && index != 0 &&
        address % kLine + size > kLine && unit_.buffered() == LoadStoreUnit::kEntries)
      is_stopped_ = true;
    const bool is_dropped = has(Bug::vector_store_overruns_buffer) && index != 0 &&
                            address % kLine == 0 && unit_.buffered() > 4;
    if (stores && !is_dropped) unit_.store(address, size, value, context());
  }
}

}  // namespace small_system
