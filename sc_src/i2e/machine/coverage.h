#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

#include "i2e/machine/rule.h"

namespace i2e {

// Things worth counting besides the rules.
enum class Point : std::uint8_t {
  kill_by_branch,
  kill_by_prediction,
  kill_by_store,
  kill_by_load,
  kill_by_atomic,
  replay_by_store,
  replay_by_load,
  replay_by_atomic,
  response_filtered,
  prediction_right,
  load_from_rob,
  load_from_store_buffer,
  load_from_segment,
  load_from_memory,
  stale_by_one,
  stale_by_two_or_three,
  stale_by_more,
  rob_full,
  store_buffer_full,
  request_buffer_full,
  segment_full,
  rob_holds_one,
  rob_holds_two_or_three,
  rob_holds_four_to_seven,
  rob_holds_eight_to_fifteen,
  rob_holds_more,
  store_buffer_holds_one,
  store_buffer_holds_two_or_three,
  store_buffer_holds_four_to_seven,
  store_buffer_holds_eight_to_fifteen,
  store_buffer_holds_more,
  request_buffer_holds_one,
  request_buffer_holds_two_or_three,
  request_buffer_holds_four_to_seven,
  request_buffer_holds_eight_to_fifteen,
  request_buffer_holds_more,
  segment_holds_one,
  segment_holds_two_or_three,
  segment_holds_four_to_seven,
  segment_holds_eight_to_fifteen,
  segment_holds_more,
  bypass_after_wrap,
  kill_after_wrap,
  sc_succeeded,
  sc_lost_reservation,
  sc_doomed,
  msi_i_to_is,
  msi_i_to_im,
  msi_s_to_sm,
  msi_s_to_si,
  msi_s_to_i,
  msi_m_to_mi,
  msi_m_to_s,
  msi_m_to_i,
  msi_is_to_s,
  msi_im_to_m,
  msi_sm_to_m,
  msi_si_to_i,
  msi_mi_to_i,
  msi_ii_to_i,
  msi_hit_shared,
  msi_hit_modified,
  msi_hit_under_miss,
  msi_hit_under_upgrade,
  msi_directory_i_to_s,
  msi_directory_i_to_m,
  msi_directory_s_to_m,
  msi_directory_s_to_i,
  msi_directory_s_to_si,
  msi_directory_m_to_i,
  msi_directory_m_to_ms,
  msi_directory_m_to_mi,
  msi_directory_si_to_i,
  msi_directory_si_to_s,
  msi_directory_ms_to_s,
  msi_directory_mi_to_i,
  msi_directory_replacement,
  msi_upgrade_against_invalidation,
  msi_eviction_against_invalidation,
  msi_eviction_against_downgrade,
  msi_eviction_against_recall,
  msi_invalidation_against_fill,
  msi_probe_against_ownership,
  msi_request_against_probe,
  msi_stale_writeback,
  count,
};
inline constexpr unsigned kPointCount = static_cast<unsigned>(Point::count);

std::string_view name_of(Point point);

struct Coverage {
  std::array<std::uint64_t, kRuleCount> rules = {};
  std::array<std::uint64_t, kPointCount> points = {};

  void hit(Rule rule) { ++rules[static_cast<unsigned>(rule)]; }
  void hit(Point point) { ++points[static_cast<unsigned>(point)]; }
  // One of a buffer's five bins.
  void hit(Point holds_one, unsigned entries) {
    ++points[static_cast<unsigned>(holds_one) + std::bit_width(std::clamp(entries, 1U, 16U)) - 1];
  }
  std::uint64_t operator[](Rule rule) const { return rules[static_cast<unsigned>(rule)]; }
  std::uint64_t operator[](Point point) const { return points[static_cast<unsigned>(point)]; }
};

}  // namespace i2e
