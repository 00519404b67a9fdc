#include "i2e/stress/steering.h"

#include <cctype>
#include <optional>

namespace i2e::stress {
namespace {

// The number that a bin ends with, or 0.
unsigned number_in(std::string_view bin) {
  const std::string last(bin.substr(bin.rfind('-') + 1));
  return std::isdigit(static_cast<unsigned char>(last[0])) != 0 ? std::stoul(last) : 0;
}

std::optional<Goal> goal_for(std::string_view bin) {
  const auto mentions = [bin](std::string_view word) {
    return bin.find(word) != std::string_view::npos;
  };
  if (bin.starts_with("line/") || bin.starts_with("toggle/")) return std::nullopt;
  if (bin.starts_with("address/")) return Goal{.address_bits = Addr{1} << number_in(bin)};
  if (bin.starts_with("data/"))
    return Goal{.size = mentions("bit") ? 8U : 0U, .boundary_values = true};
  if (bin.starts_with("size/")) return Goal{.size = number_in(bin)};
  if (bin.starts_with("overlap/") || mentions("merged")) return Goal{.overlaps = true};
  if (bin.starts_with("occupancy/") || bin.starts_with("full/") || bin.starts_with("wrap/"))
    return Goal{.crowds = true};
  if (bin.starts_with("atomic/") || bin.starts_with("sc/") || mentions("atomic")) {
    Goal goal = {.size = number_in(bin), .atomics = true};
    for (unsigned op = 0; op <= static_cast<unsigned>(Op::compare_swap); ++op) {
      if (mentions('/' + Features{Feature::amoswap + op}.to_string() + '-'))
        goal.amo = static_cast<Op>(op);
    }
    return goal;
  }
  if (bin.starts_with("msi/")) return Goal{.many_cells = true};
  return std::nullopt;
}

}  // namespace

Steering::Steering(const std::map<std::string, std::uint64_t>& bins) {
  std::string_view kind;
  for (const auto& [bin, hits] : bins) {
    const std::optional<Goal> goal = hits == 0 ? goal_for(bin) : std::nullopt;
    if (!goal) continue;
    const std::string_view prefix = std::string_view(bin).substr(0, bin.find('/'));
    if (std::exchange(kind, prefix) != prefix) goals_.emplace_back();
    // One program can have many address bits.
    if (goal->address_bits != 0 && !goals_.back().empty()) {
      goals_.back()[0].address_bits |= goal->address_bits;
    } else {
      goals_.back().push_back(*goal);
    }
  }
}

Goal Steering::draw(Random& random) const {
  if (goals_.empty() || random.one_in(2)) return {.crowds = random.one_in(8)};
  return random.pick(goals_[random.below(goals_.size())]);
}

}  // namespace i2e::stress
