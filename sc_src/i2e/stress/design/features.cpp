#include "i2e/stress/design/features.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <sstream>
#include <utility>

#include "i2e/base/input_error.h"

namespace i2e {
namespace {

// clang-format off
constexpr auto kFeatureNames = std::to_array<std::string_view>({
    "byte", "half", "word", "doubleword", "overlap", "shared-lines", "aliasing-sets", "fence.w.w",
    "fence.w.r", "fence.w.rw", "fence.r.w", "fence.r.r", "fence.r.rw", "fence.rw.w", "fence.rw.r",
    "fence.rw.rw", "fence.tso", "aq", "rl", "load-acquire", "store-release", "amoswap", "amoadd",
    "amoand", "amoor", "amoxor", "amomin", "amomax", "amominu", "amomaxu", "amocas", "narrow-amo",
    "lr-sc", "aba", "locks", "addr", "data", "ctrl", "repeats", "load-after-atomic",
    "atomic-after-store", "evictions", "streams", "sharing", "bursts", "retries", "polling",
    "lone-stores", "late-operands", "wrong-paths", "misaligned", "cbo.zero", "cbo.clean",
    "cbo.inval", "prefetch", "float", "double", "vector", "compressed", "uncached", "paging",
    "synonyms", "remaps", "traps", "interrupts", "changed-code", "bus-rules"});
// clang-format on
static_assert(Feature::byte + (kFeatureNames.size() - 1) == Feature::bus_rules);

constexpr auto kGroups = std::to_array<std::pair<std::string_view, Features>>(
    {{"fences", kFences},
     {"annotations", kAnnotations},
     {"amo", kAmos},
     {"atomics", kAmos | Features{Feature::lr_sc, Feature::locks, Feature::retries}},
     {"loops", kLoops},
     {"cbo", kBlockOperations},
     {"floats", {Feature::single_float, Feature::double_float}},
     {"dependencies", kDependencies}});

}  // namespace

Features Features::named(std::string_view name) {
  for (unsigned index = 0; index < kFeatureNames.size(); ++index) {
    if (kFeatureNames[index] == name) return {Feature::byte + index};
  }
  std::string groups;
  for (const auto& [group, features] : kGroups) {
    if (group == name) return features;
    groups += fmt::format("{}{}", groups.empty() ? "" : ", ", group);
  }
  throw InputError(fmt::format("no feature is called '{}'; the features are {}; the groups are {}",
                               name, fmt::join(kFeatureNames, ", "), groups));
}

void Omissions::add(const std::string& text) {
  std::istringstream omissions(text);
  for (std::string omission; std::getline(omissions, omission, ',');) {
    std::vector<Features> parts;
    std::istringstream items(omission);
    for (std::string part; std::getline(items, part, '+');) {
      Features& all = parts.emplace_back();
      std::istringstream names(part);
      for (std::string name; std::getline(names, name, '/');) all = all | Features::named(name);
      if (part != omission && !(all & kOfTheLayout).empty())
        throw InputError(
            fmt::format("{} can only be left out altogether", (all & kOfTheLayout).to_string()));
    }
    if (parts.size() == 1) features = features | parts[0];
    if (parts.size() > 1) combinations.push_back(parts);
  }
}

bool Omissions::are_kept_by(Features used) const {
  const auto is_absent = [used](Features part) { return (part & used).empty(); };
  return is_absent(features) && std::ranges::all_of(combinations, [&](const auto& parts) {
           return std::ranges::any_of(parts, is_absent);
         });
}

std::vector<Feature> Features::all() const {
  std::vector<Feature> features;
  for (unsigned index = 0; index < kFeatureNames.size(); ++index) {
    if (has(Feature::byte + index)) features.push_back(Feature::byte + index);
  }
  return features;
}

std::vector<Ordering> Features::fences() const {
  std::vector<Ordering> kinds;
  for (std::uint8_t pred = 1; pred <= Ordering::kRW; ++pred) {
    for (std::uint8_t succ = 1; succ <= Ordering::kRW; ++succ) kinds.push_back({pred, succ});
  }
  kinds.push_back({.pred = Ordering::kRW, .succ = Ordering::kRW, .tso = true});
  std::erase_if(kinds, [this](Ordering kind) { return !has(fence_feature(kind)); });
  return kinds;
}

std::vector<std::uint8_t> Features::sizes() const {
  std::vector<std::uint8_t> bytes;
  for (unsigned shift = 0; shift < 4; ++shift) {
    if (has(Feature::byte + shift)) bytes.push_back(1 << shift);
  }
  return bytes;
}

std::string Features::to_string() const {
  std::string text;
  for (const Feature feature : all())
    text +=
        fmt::format("{}{}", text.empty() ? "" : ",", kFeatureNames[static_cast<unsigned>(feature)]);
  return text;
}

}  // namespace i2e
