#include "bus/surroundings.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "i2e/base/input_error.h"

namespace i2e::bus {
namespace {

constexpr std::array<std::string_view, kFreedomCount> kFreedomNames = {
    "stalls",        "reordering", "interleaving", "bursts",  "wrap-bursts", "fixed-bursts",
    "narrow-bursts", "cacheable",  "exclusives",   "atomics", "byte-enables"};

}  // namespace

std::string_view name_of(Freedom freedom) { return kFreedomNames[freedom]; }

Freedoms freedoms_without(const std::vector<std::string>& names) {
  Freedoms may = Freedoms().set();
  for (const std::string& name : names) {
    const auto* const found = std::ranges::find(kFreedomNames, name);
    if (found == kFreedomNames.end())
      throw InputError(fmt::format("--bus-without takes {}, and not '{}'",
                                   fmt::join(kFreedomNames, ", "), name));
    may.reset(found - kFreedomNames.begin());
  }
  return may;
}

void Surroundings::start(std::uint64_t seed) {
  random = Random(seed);
  cycle = 0;
  breach.reset();
  memory.clear();
  change_mood();
}

void Surroundings::change_mood() {
  mood_end_ = cycle + random.between(50, 1000);
  longest_ = may[kStalls] ? random.pick({0U, 0U, 1U, 1U, 3U, 3U, 8U, 30U}) : 0;
  stall_percent_ = may[kStalls] ? random.pick({0U, 0U, 0U, 0U, 12U, 12U, 25U, 70U}) : 0;
  waits_for_valid_ = may[kStalls] && random.one_in(8);
  interleaves_ = may[kInterleaving] && random.one_in(3);
}

void Surroundings::note_breach(const std::string& port, std::string_view rule) {
  if (breach) return;
  breach = {
      Status::failed, "bus-rule",
      fmt::format("the port of {} breaks a rule of its bus in cycle {}: {}", port, cycle, rule)};
}

}  // namespace i2e::bus
