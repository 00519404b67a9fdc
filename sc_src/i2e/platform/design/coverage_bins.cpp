#include "i2e/platform/design/coverage_bins.h"

#include <string>

namespace i2e {
namespace {

bool applies(Rule rule, const PlatformChoice& choice) {
  const bool on_hmb = choice.machine == Machine::hmb;
  const bool is_of_atomics =
      rule == Rule::atomic_req || rule == Rule::sc_fail || rule == Rule::ccm_atomic;
  if (is_of_atomics && !choice.has_atomics) return false;
  if (rule == Rule::ld_pred) return predicts_values(choice.machine);
  if (rule >= Rule::hmb_reorder) return on_hmb;
  return rule < Rule::st_req || !on_hmb;
}

bool applies(Point point, const PlatformChoice& choice) {
  const std::string_view name = name_of(point);
  if (name.starts_with("occupancy/") && !name.starts_with("occupancy/rob")) {
    return name.starts_with("occupancy/segment") == (choice.machine == Machine::hmb);
  }
  switch (point) {
    case Point::kill_by_prediction:
    case Point::prediction_right: return predicts_values(choice.machine);
    case Point::kill_by_atomic:
    case Point::replay_by_atomic:
    case Point::sc_succeeded:
    case Point::sc_lost_reservation:
    case Point::sc_doomed: return choice.has_atomics;
    case Point::replay_by_load:
    case Point::load_from_segment:
    case Point::segment_full: return choice.machine == Machine::hmb;
    case Point::load_from_store_buffer:
    case Point::store_buffer_full:
    case Point::request_buffer_full: return choice.machine != Machine::hmb;
    default: return !name.starts_with("msi/") || choice.counts_msi;
  }
}

}  // namespace

std::map<std::string, std::uint64_t> coverage_bins(const PlatformChoice& choice,
                                                   const Coverage& coverage) {
  std::map<std::string, std::uint64_t> bins;
  for (unsigned index = 0; index < kRuleCount; ++index) {
    const auto rule = static_cast<Rule>(index);
    if (applies(rule, choice)) bins["rule/" + std::string(name_of(rule))] = coverage[rule];
  }
  for (unsigned index = 0; index < kPointCount; ++index) {
    const auto point = static_cast<Point>(index);
    if (applies(point, choice)) bins[std::string(name_of(point))] = coverage[point];
  }
  return bins;
}

}  // namespace i2e
