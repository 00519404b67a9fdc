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

// These were planted without knowledge of the stimulus.
#define SMALL_SYSTEM_BLIND_BUGS(X) \
  X(read_fence_misses_earlier_probe) \
  X(load_passes_acquiring_atomic) \
  X(narrower_load_is_not_replayed) \
  X(load_reads_victim_before_second_beat) \
  X(full_buffer_forwards_older_store) \
  X(polling_starves_store_to_its_line) \
  X(write_fence_spares_upgrade) \
  X(reservation_outlives_its_line) \
  X(write_in_cycle_of_lr_spares_reservation) \
  X(sc_writes_though_late_probe_fails_it) \
  X(atomic_passes_store_inside_its_word) \
  X(lr_refill_untracks_wrong_way) \
  X(sc_backoff_never_ends) \
  X(second_upgrade_keeps_old_data) \
  X(miss_overtakes_write_back) \
  X(write_backs_of_both_levels_deadlock) \
  X(replacing_line_under_upgrade_hangs) \
  X(hint_hangs_on_line_under_probe) \
  X(stream_prefetch_skips_busy_owner) \
  X(split_loads_fill_replay_queue) \
  X(split_load_takes_flushed_half) \
  X(tlb_miss_starves_behind_split_store) \
  X(second_half_is_taken_for_cbo_zero) \
  X(split_vector_element_starves) \
  X(strided_hit_swaps_with_miss) \
  X(float_store_passes_missed_load) \
  X(paired_short_load_passes_store) \
  X(miss_nested_in_flush_gets_old_data) \
  X(store_right_after_clean_stays_clean) \
  X(cbo_zero_passes_store_that_misses) \
  X(tlb_refill_survives_sfence) \
  X(alias_blocks_replacement) \
  X(walk_after_sfence_takes_last_frame) \
  X(code_refill_survives_fence_i) \
  X(fetch_passes_write_back_of_fence_i) \
  X(uncached_store_is_lost_under_probe) \
  X(trap_undoes_uncached_store) \
  X(interrupt_loses_missed_load)
// clang-format on

#define SMALL_SYSTEM_ALL_BUGS(X) SMALL_SYSTEM_BUGS(X) SMALL_SYSTEM_BLIND_BUGS(X)

enum class Bug {
  none,
#define SMALL_SYSTEM_ENUMERATOR(name) name,
  SMALL_SYSTEM_ALL_BUGS(SMALL_SYSTEM_ENUMERATOR) slow_lone_store,  // legal: waits for 2^20 cycles
};

#define SMALL_SYSTEM_NAME(name) #name,
inline constexpr std::array kBugNames = {
    "none", SMALL_SYSTEM_ALL_BUGS(SMALL_SYSTEM_NAME) "slow_lone_store"};

inline Bug planted = Bug::none;
inline bool has(Bug bug) { return planted == bug; }

}  // namespace small_system
