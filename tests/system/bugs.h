#pragma once

// Each needs a coincidence. Most are after public reports of bugs in RISC-V cores and caches.

#include <array>

namespace small_system {

// clang-format off
#define SMALL_SYSTEM_BUGS(X) \
  X(late_load_is_not_replayed) \
  X(probe_right_after_refill) \
  X(atomic_waits_on_full_buffer) \
  X(fence_misses_end_of_burst) \
  X(release_is_taken_for_acquire) \
  X(lone_store_stays) \
  X(late_data_is_not_forwarded) \
  X(lr_asks_for_no_ownership) \
  X(split_store_spares_reservation) \
  X(fifth_sharer_is_forgotten) \
  X(whole_dirty_line_loses_a_word) \
  X(last_way_is_not_written_back) \
  X(inclusion_misses_dirty_line) \
  X(prefetched_line_is_not_tracked) \
  X(prefetch_drops_dirty_victim) \
  X(forward_across_16_is_whole) \
  X(split_store_loses_missing_half) \
  X(second_page_is_not_translated) \
  X(trapping_lr_reserves) \
  X(vector_store_overruns_buffer) \
  X(strided_load_wraps_in_line) \
  X(load_passes_cbo_zero) \
  X(cbo_zero_spares_sharers) \
  X(flush_drops_remote_data) \
  X(inval_passes_own_clean) \
  X(write_prefetch_drops_remote_data) \
  X(sfence_spares_second_tlb) \
  X(walker_passes_buffered_entry) \
  X(forwarding_goes_by_virtual_address) \
  X(tlb_miss_repeats_amo) \
  X(fence_i_passes_buffered_code) \
  X(fence_i_spares_own_line) \
  X(uncached_load_takes_refill) \
  X(flushed_uncached_load_answers_next) \
  X(interrupt_repeats_amo) \
  X(exception_drops_youngest_store) \
  X(float_load_misses_partial_forward) \
  X(short_store_at_line_end_is_dropped)
// clang-format on

enum class Bug {
  none,
#define SMALL_SYSTEM_ENUMERATOR(name) name,
  SMALL_SYSTEM_BUGS(SMALL_SYSTEM_ENUMERATOR) slow_lone_store,  // legal: it waits for 2^20 cycles
};

#define SMALL_SYSTEM_NAME(name) #name,
inline constexpr std::array kBugNames = {"none",
                                         SMALL_SYSTEM_BUGS(SMALL_SYSTEM_NAME) "slow_lone_store"};

inline Bug planted = Bug::none;
inline bool has(Bug bug) { return planted == bug; }

}  // namespace small_system
