#include "system/caches.h"

#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

namespace small_system {
namespace {

template <class Set>
Line* find_in(Set& set, Word address) {
  const auto found = std::ranges::find(set, address, &Line::address);
  return found != set.end() ? &*found : nullptr;
}

template <class Set>
Line& victim_of(Set& set) {
  return *std::ranges::min_element(
      set, {}, [](const Line& line) { return line.address == kNowhere ? 0 : line.used; });
}

}  // namespace

Caches::Caches(unsigned harts)
    : privates(harts),
      shared_(256),
      ram_(static_cast<std::uint8_t*>(
          mmap(nullptr, kRamSize, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0))) {}

Line* Caches::find(unsigned hart, Word address) {
  return find_in(privates[hart].sets[address / kLine % 32], address & -kLine);
}

Line* Caches::find_shared(Word address) {
  return find_in(shared_[address / kLine % shared_.size()], address & -kLine);
}

void Caches::probe(unsigned hart, Line& shared, bool takes, bool keeps_data) {
  Line* const line = find(hart, shared.address);
  if (takes) shared.sharers &= ~(Word{1} << hart);
  if (line == nullptr) return;
  if (line->dirty != 0 && keeps_data) shared.data = line->data;
  const bool is_missed = has(Bug::probe_right_after_refill) && line->filled == now &&
                         !line->is_owned && privates[hart].lost.used + 4 > now;
  if (takes) {
    privates[hart].lost_before = std::exchange(privates[hart].lost, *line);
    privates[hart].lost.used = now;
  }
  line->dirty = 0;
  line->is_owned = false;
  if (takes && !is_missed) line->address = kNowhere;
}

Line& Caches::fill_shared(Word address) {
  if (Line* const found = find_shared(address)) return *found;
  auto& set = shared_[address / kLine % shared_.size()];
  Line& line = victim_of(set);
  if (line.address != kNowhere) {
    for (unsigned hart = 0; hart < privates.size(); ++hart)
      probe(hart, line, true, !has(Bug::inclusion_misses_dirty_line));
    if (!has(Bug::last_way_is_not_written_back) || &line != &set.back())
      std::memcpy(ram(line.address), line.data.data(), kLine);
  }
  line = {.address = address};
  std::memcpy(line.data.data(), ram(address), kLine);
  return line;
}

bool Caches::recalls_dirty_line(unsigned hart, Word address) {
  if (find_shared(address) != nullptr) return false;
  const Word victim = victim_of(shared_[address / kLine % shared_.size()]).address;
  for (unsigned other = 0; other < privates.size(); ++other) {
    const Line* const line = find(other, victim);
    if (other != hart && line != nullptr && line->dirty != 0) return true;
  }
  return false;
}

Line& Caches::acquire(unsigned hart, Word address, Need need) {
  address &= -kLine;
  const bool writes = need != Need::read && need != Need::prefetch;
  for (unsigned other = 0; writes && need != Need::write_hint && other < privates.size(); ++other) {
    if (other == hart || privates[other].reserved != address) continue;
    const bool spares =
        (has(Bug::split_store_spares_reservation) && need == Need::second_half) ||
        (has(Bug::reservation_outlives_its_line) && find(other, address) == nullptr) ||
        (has(Bug::write_in_cycle_of_lr_spares_reservation) && privates[other].reserved_at == now);
    if (!spares) privates[other].reserved = kNowhere;
  }
  if (need == Need::read && find(hart, address) == nullptr) follow_stream(hart, address);
  Line* line = find(hart, address);
  if (line != nullptr && (line->is_owned || !writes)) return line->used = ++uses_, *line;

  Private& own = privates[hart];
  const bool recalls =
      has(Bug::write_backs_of_both_levels_deadlock) && recalls_dirty_line(hart, address);
  Line& shared = fill_shared(address);
  shared.used = ++uses_;
  for (unsigned other = 0; other < privates.size(); ++other) {
    if (other == hart || (shared.sharers >> other & 1) == 0) continue;
    if (has(Bug::stream_prefetch_skips_busy_owner) && need == Need::prefetch && own.streak >= 4 &&
        address == own.last_miss + kLine && is_recent(privates[other].missed_at, 4))
      continue;
    const bool takes = writes && !(has(Bug::cbo_zero_spares_sharers) && need == Need::zero &&
                                   std::popcount(shared.sharers) > 1);
    probe(other, shared, takes,
          !(has(Bug::write_prefetch_drops_remote_data) && need == Need::write_hint));
  }
  if (line = find(hart, address); line == nullptr)
    line = &victim_of(privates[hart].sets[address / kLine % 32]);
  if (Line* const home = line->address == kNowhere || line->address == address
                             ? nullptr
                             : find_shared(line->address)) {
    own.evicted = *line;
    own.evicted.used = now;
    if (recalls && line->dirty != 0 && (line->address - address) / kLine % shared_.size() == 0)
      own.is_stuck = true;
    if (has(Bug::miss_overtakes_write_back) && line->dirty != 0)
      overwritten_ = {
          .address = home->address, .used = now, .sharers = Word{1} << hart, .data = home->data};
    const std::size_t bytes =
        has(Bug::whole_dirty_line_loses_a_word) && line->dirty == 0xff ? kLine - 8 : kLine;
    if (line->dirty != 0 &&
        !(has(Bug::prefetch_drops_dirty_victim) && need == Need::prefetch && own.streak > 8))
      std::memcpy(home->data.data(), line->data.data(), bytes);
    home->sharers &= ~(Word{1} << hart);
  }
  const bool is_untracked =
      (has(Bug::fifth_sharer_is_forgotten) && std::popcount(shared.sharers) == 4) ||
      (has(Bug::prefetched_line_is_not_tracked) && need == Need::prefetch);
  if (!is_untracked) shared.sharers |= Word{1} << hart;
  own.missed_at = now;
  const Line* source = &shared;
  if (has(Bug::second_upgrade_keeps_old_data) && need == Need::write &&
      own.lost.left_lately(address, 2) && !own.lost.is_owned)
    source = &own.lost;
  if (overwritten_.left_lately(address, 3) && overwritten_.sharers != Word{1} << hart)
    source = &overwritten_;
  return *line = {.address = address,
                  .used = ++uses_,
                  .filled = now,
                  .is_owned = writes,
                  .data = source->data};
}

void Caches::follow_stream(unsigned hart, Word address) {
  Private& own = privates[hart];
  own.streak = address - own.last_miss - kLine <= kLine ? own.streak + 1 : 0;
  own.last_miss = address;
  if (own.streak >= 4 && address + kLine < kRamBase + kRamSize)
    acquire(hart, address + kLine, Need::prefetch);
}

void Caches::clean(unsigned hart, Word address, bool drops) {
  Line* const shared = find_shared(address);
  if (shared == nullptr) return;
  for (unsigned other = 0; other < privates.size(); ++other)
    probe(other, *shared, drops, !(has(Bug::flush_drops_remote_data) && drops && other != hart));
  if (has(Bug::miss_nested_in_flush_gets_old_data) && drops) {
    overwritten_ = {.address = shared->address, .used = now, .sharers = Word{1} << hart};
    std::memcpy(overwritten_.data.data(), ram(shared->address), kLine);
  }
  std::memcpy(ram(shared->address), shared->data.data(), kLine);
  if (drops) shared->address = kNowhere;
}

}  // namespace small_system
