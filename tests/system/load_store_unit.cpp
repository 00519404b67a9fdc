#include "system/load_store_unit.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <utility>

namespace small_system {
namespace {

constexpr Word kPage = 4096, kLoadFault = 5, kStoreFault = 7, kPageFault = 13;
constexpr Word kCyclesOfATick = 4;

bool is_ram(Word address) { return address - kRamBase < kRamSize; }

Word read_bytes(const std::uint8_t* bytes, unsigned size) {
  Word value = 0;
  std::memcpy(&value, bytes, size);
  return value;
}

}  // namespace

bool Devices::interrupts(unsigned hart, Word mask, Word& cause) const {
  cause = (mask & 8) != 0 && clint[4 * hart] != 0 ? 3 : 7;
  return cause == 3 ||
         ((mask & 0x80) != 0 && read_bytes(&clint[0x4000 + 8 * hart], 8) <= now / kCyclesOfATick);
}

Word LoadStoreUnit::walk(Word address) {
  Word table = satp << 20 >> 8;
  for (int shift = 30; shift >= 12 && is_ram(table); shift -= 9) {
    const Word at = table + 8 * (address >> shift & 511);
    const Line& line = caches_.acquire(hart_, at, Caches::Need::read);
    const Word entry = read_bytes(&line.data[at % kLine], 8);
    if ((entry & 1) == 0) break;
    table = entry >> 10 << 12;
    if ((entry & 0xe) == 0) continue;
    if (has(Bug::walk_after_sfence_takes_last_frame) && is_recent(flushed_tlb_at_, 4) &&
        line.filled == now && last_frame_ != kNowhere)
      return last_frame_;
    return last_frame_ = table + (address & ((Word{1} << shift) - 1) & -kPage);
  }
  throw Trap{kPageFault};
}

Word LoadStoreUnit::translate(Word address) {
  if (satp == 0) return address;
  const Word page = address / kPage;
  Mapping& first = first_tlb_[page % first_tlb_.size()];
  Mapping& second = second_tlb_[page % second_tlb_.size()];
  missed_tlb = first.page != page && second.page != page;
  if (missed_tlb) second = {page, walk(address), now};
  if (first.page != page) first = second;
  return first.frame + address % kPage;
}

void LoadStoreUnit::flush_tlb(std::optional<Word> address) {
  if (!has(Bug::walker_passes_buffered_entry) || buffer_.size() < 2) drain();
  const auto flush = [&](auto& tlb) {
    for (Mapping& one : tlb) {
      if (has(Bug::tlb_refill_survives_sfence) && is_recent(one.filled, 12)) continue;
      one.page = !address || one.page == *address / kPage ? kNowhere : one.page;
    }
  };
  flushed_tlb_at_ = now;
  flush(first_tlb_);
  if (!has(Bug::sfence_spares_second_tlb) || !address) flush(second_tlb_);
}

Word LoadStoreUnit::load_device(Word physical, unsigned size, Context context) {
  missed_cache = false;
  if (physical - Devices::kClint == 0xbff8) return now / kCyclesOfATick;
  if (physical - Devices::kUncached >= devices_.uncached.size()) throw Trap{kLoadFault};
  const Word value = read_bytes(&devices_.uncached[physical - Devices::kUncached], size);
  if (has(Bug::uncached_load_takes_refill) && own().missed_at + 2 > now &&
      own().last_miss == (last_load_.address & -kLine))
    return read_bytes(caches_.ram(own().last_miss), size) ^ 1;
  const Word last = std::exchange(last_uncached_, value);
  return has(Bug::flushed_uncached_load_answers_next) && context.follows_jump ? last : value;
}

// What a load reads in place of a line that has only just arrived, if anything.
const Line* LoadStoreUnit::stale_copy(const Line& line, Word physical, unsigned size) const {
  const Line &lost = own().lost, &lost_before = own().lost_before, &evicted = own().evicted;
  if (has(Bug::read_fence_misses_earlier_probe) && is_recent(read_fenced_at, 3) &&
      lost_before.left_lately(physical, 32))
    return &lost_before;
  if (has(Bug::load_passes_acquiring_atomic) && is_recent(acquired_at, 5) && line.filled == now) {
    if (lost.left_lately(physical, 32)) return &lost;
    if (lost_before.left_lately(physical, 32)) return &lost_before;
  }
  if (line.filled != last_load_.at) return nullptr;
  if (has(Bug::narrower_load_is_not_replayed) && size < last_load_.size &&
      physical - last_load_.address < last_load_.size && lost.left_lately(physical, 16))
    return &lost;
  if (has(Bug::load_reads_victim_before_second_beat) && line.filled + 1 == now &&
      evicted.used == line.filled && evicted.dirty != 0 &&
      (physical ^ last_load_.address) / (kLine / 2) == 1)
    return &evicted;
  return nullptr;
}

Word LoadStoreUnit::load_piece(Word physical, Word address, unsigned size, Context context) {
  if (!is_ram(physical)) return load_device(physical, size, context);
  const Line* line = &caches_.acquire(hart_, physical, Caches::Need::read);
  missed_cache = line->filled == now;
  if (is_recent(line->filled, 16)) {
    if (const Line* const stale = stale_copy(*line, physical, size)) line = stale;
    if (has(Bug::replacing_line_under_upgrade_hangs) && own().evicted.used == now &&
        !own().evicted.is_owned && holds_store_to(own().evicted.address) &&
        is_recent(own().lost.used, 8))
      own().is_stuck = true;
  }
  // A younger load ran ahead of one whose address was late, and then lost its line.
  const Line& lost = own().lost;
  if (has(Bug::late_load_is_not_replayed) && !context.follows_divide && divided_at_ + 8 > now &&
      physical == last_load_.address && lost.address == line->address && lost.used + 24 > now)
    line = &lost;
  if (context.follows_divide) divided_at_ = now;
  last_load_ = {physical, size, now};
  std::array<std::uint8_t, 8> bytes = {};
  std::memcpy(bytes.data(), &line->data[physical % kLine], size);
  for (const Entry& entry : buffer_) {
    const bool is_partial = entry.address != physical || entry.size != size;
    const bool is_missed =
        (has(Bug::load_passes_cbo_zero) && entry.size == kLine) ||
        (has(Bug::late_data_is_not_forwarded) && entry.is_late && entry.since + 3 > now) ||
        (has(Bug::forwarding_goes_by_virtual_address) &&
         entry.virtual_address - entry.address != address - physical && satp != 0 &&
         entry.virtual_address != entry.address) ||
        (has(Bug::float_load_misses_partial_forward) && context.is_float && is_partial) ||
        (has(Bug::paired_short_load_passes_store) && context.is_paired &&
         &entry == &buffer_.back() && !line->is_owned);
    const bool is_whole = has(Bug::forward_across_16_is_whole) && physical % 16 + size > 16 &&
                          physical - entry.address < entry.size;
    for (unsigned byte = 0; byte < size && !is_missed; ++byte) {
      const Word offset = physical + byte - entry.address;
      if (offset < entry.size || is_whole) bytes[byte] = offset < 8 ? entry.value >> 8 * offset : 0;
    }
    if (has(Bug::full_buffer_forwards_older_store) && !is_partial && buffer_.size() == kEntries)
      break;
  }
  return read_bytes(bytes.data(), size);
}

Word LoadStoreUnit::load(Word address, unsigned size, Context context) {
  const unsigned first = std::min<Word>(size, kLine - address % kLine);
  const Word physical = translate(address), low = load_piece(physical, address, first, context);
  if (has(Bug::tlb_miss_starves_behind_split_store) && satp != 0 && missed_tlb)
    own().is_stuck |= std::ranges::any_of(buffer_, [&](const Entry& entry) {
      return entry.need == Caches::Need::second_half &&
             caches_.find(hart_, entry.address) == nullptr;
    });
  if (first == size) return low;
  const Word next =
      has(Bug::second_page_is_not_translated) ? physical + first : translate(address + first);
  const Word high = load_piece(next, address + first, size - first, context);
  split_streak_ = is_recent(std::exchange(split_at_, now), 8) ? split_streak_ + 1 : 1;
  if (has(Bug::split_loads_fill_replay_queue) && split_streak_ >= 4 && missed_cache)
    own().is_stuck = true;
  const Word last = std::exchange(last_second_half_, high);
  const bool takes_last =
      has(Bug::split_load_takes_flushed_half) && context.follows_jump && missed_cache;
  return low | (takes_last ? last : high) << 8 * first;
}

void LoadStoreUnit::store_device(Word physical, unsigned size, Word value) {
  if (physical == Devices::kFinish) {
    std::fprintf(stderr, "%lu cycles\n", now);
    std::exit(0);
  } else if (physical == Devices::kUart) {
    std::putchar(static_cast<int>(value));
  } else if (physical - Devices::kClint < devices_.clint.size() - 8) {
    std::memcpy(&devices_.clint[physical - Devices::kClint], &value, size);
  } else if (physical - Devices::kUncached <= devices_.uncached.size() - size) {
    if (has(Bug::uncached_store_is_lost_under_probe) && own().lost.dirty != 0 &&
        is_recent(own().lost.used, 2))
      return;
    std::uint8_t* const bytes = &devices_.uncached[physical - Devices::kUncached];
    last_uncached_store_ = {physical, size, now};
    replaced_uncached_ = read_bytes(bytes, size);
    std::memcpy(bytes, &value, size);
  } else {
    throw Trap{kStoreFault};
  }
}

void LoadStoreUnit::undo_uncached_store() {
  const auto [physical, size, at] = last_uncached_store_;
  if (size != 0 && is_recent(at, 2))
    std::memcpy(&devices_.uncached[physical - Devices::kUncached], &replaced_uncached_, size);
}

bool LoadStoreUnit::holds_store_to(Word physical) const {
  return std::ranges::any_of(
      buffer_, [&](const Entry& entry) { return (entry.address ^ physical) < kLine; });
}

bool LoadStoreUnit::youngest_upgrades() const {
  const Line* const line = caches_.find(hart_, buffer_.back().address);
  return line != nullptr && !line->is_owned;
}

void LoadStoreUnit::push(const Entry& entry) {
  if (buffer_.size() == kEntries) perform(0);
  buffer_.push_back(entry);
}

void LoadStoreUnit::store(Word address, unsigned size, Word value, Context context) {
  const unsigned first = std::min<Word>(size, kLine - address % kLine);
  const Word physical = translate(address);
  if (!is_ram(physical)) return store_device(physical, size, value);
  const Word next = first == size ? 0 : translate(address + first);
  push({physical, address, first, value, Caches::Need::write, now, context.follows_divide});
  if (has(Bug::second_half_is_taken_for_cbo_zero) && first != size &&
      std::ranges::count(buffer_, Caches::Need::zero, &Entry::need) != 0)
    return zero_block(address + first);
  const bool is_lost = has(Bug::split_store_loses_missing_half) && first != size &&
                       buffer_.size() > 2 && caches_.find(hart_, next) == nullptr;
  if (first != size && !is_lost)
    push({next, address + first, size - first, value >> 8 * first, Caches::Need::second_half, now,
          false});
}

void LoadStoreUnit::prefetch(Word address, bool writes) {
  const Word physical = translate(address);
  if (!is_ram(physical)) return;
  if (has(Bug::hint_hangs_on_line_under_probe) && own().lost.left_lately(physical, 3) &&
      holds_store_to(physical))
    own().is_stuck = true;
  caches_.acquire(hart_, physical, writes ? Caches::Need::write_hint : Caches::Need::read);
}

void LoadStoreUnit::zero_block(Word address) {
  const Word physical = translate(address);
  if (!is_ram(physical)) throw Trap{kStoreFault};
  push({physical & -kLine, address & -kLine, kLine, 0, Caches::Need::zero, now, false});
}

// 0 invalidates, as a flush may; 1 cleans, and 2 flushes.
void LoadStoreUnit::manage_block(Word address, unsigned operation) {
  const Word physical = translate(address);
  if (!is_ram(physical)) throw Trap{kStoreFault};
  if (!has(Bug::inval_passes_own_clean) || operation == 2) {
    drain_line(physical);
  } else if (operation == 0) {
    std::erase_if(buffer_, [&](const Entry& entry) { return (entry.address ^ physical) < kLine; });
  }
  caches_.clean(hart_, physical, operation != 1);
  if (operation == 1) last_clean_ = {physical & -kLine, kLine, now};
}

std::uint8_t* LoadStoreUnit::for_atomic(Word physical, bool writes, bool releases) {
  if (!is_ram(physical)) throw Trap{kStoreFault};
  const bool passes = has(Bug::atomic_passes_store_inside_its_word) && buffer_.size() > 1 &&
                      buffer_.back().address > physical &&
                      buffer_.back().address / 8 == physical / 8;
  if (releases) drain();
  if (!releases && !passes) drain_line(physical);
  Line& line = caches_.acquire(hart_, physical, writes ? Caches::Need::write : Caches::Need::read);
  if (writes) line.dirty |= 1 << physical % kLine / 8;
  if (has(Bug::lr_refill_untracks_wrong_way) && !writes && line.filled == now &&
      own().evicted.used == now && own().evicted.dirty != 0) {
    const auto& set = own().sets[physical / kLine % own().sets.size()];
    if (Line* const home = caches_.find_shared(set[(&line - set.data()) ^ 1].address))
      home->sharers &= ~(Word{1} << hart_);
  }
  return &line.data[physical % kLine];
}

void LoadStoreUnit::perform(std::size_t index) {
  const Entry entry = buffer_[index];
  buffer_.erase(buffer_.begin() + static_cast<std::ptrdiff_t>(index));
  Line& line = caches_.acquire(hart_, entry.address, entry.need);
  for (Word byte = 0, at = entry.address % kLine; byte < entry.size; ++byte, ++at) {
    line.data[at] = byte < 8 ? entry.value >> 8 * byte : 0;
    line.dirty |= 1 << at / 8;
  }
  if (has(Bug::store_right_after_clean_stays_clean) && last_clean_.address == line.address &&
      is_recent(last_clean_.at, 4))
    line.dirty = 0;
  if (has(Bug::alias_blocks_replacement) && line.filled == now && own().evicted.used == now)
    own().is_stuck |= std::ranges::any_of(buffer_, [&](const Entry& other) {
      return (other.address ^ entry.address) < kLine &&
             (other.virtual_address ^ entry.virtual_address) >= kPage;
    });
}

void LoadStoreUnit::drain_line(Word physical) {
  for (std::size_t index = 0; index < buffer_.size();)
    (buffer_[index].address ^ physical) < kLine ? perform(index) : void(++index);
}

void LoadStoreUnit::drain(std::size_t left) {
  while (buffer_.size() > left) perform(0);
}

// Stores to different lines leave in any order.
void LoadStoreUnit::tick() {
  if (buffer_.empty() || draw(6) != 0) return;
  if (buffer_.size() == 1 && (has(Bug::lone_store_stays) ||
                              (has(Bug::slow_lone_store) && now - buffer_[0].since < 1 << 20)))
    return;
  const std::size_t index = draw(buffer_.size());
  const Word line = buffer_[index].address / kLine;
  if (has(Bug::polling_starves_store_to_its_line) && last_load_.address / kLine == line &&
      is_recent(last_load_.at, 16))
    return;
  if (has(Bug::cbo_zero_passes_store_that_misses) && buffer_[index].need == Caches::Need::zero &&
      caches_.find(hart_, line * kLine) == nullptr)
    return perform(index);
  perform(
      std::ranges::find(buffer_, line, [](const Entry& entry) { return entry.address / kLine; }) -
      buffer_.begin());
}

}  // namespace small_system
