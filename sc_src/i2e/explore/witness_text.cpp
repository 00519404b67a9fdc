#include "i2e/explore/witness_text.h"

#include <fmt/format.h>

#include <algorithm>

namespace i2e {

std::string witness_table(const Witness& witness) {
  std::size_t rule_width = 4;
  std::size_t action_width = 6;
  for (const Witness::Step& step : witness.steps) {
    rule_width = std::max(rule_width, step.rule.size());
    action_width = std::max(action_width, step.action.size());
  }
  const auto row = [&](const std::string& number, const std::string& core, const std::string& rule,
                       const std::string& action, const std::string& buffers) {
    return fmt::format("  {:>4}  {:<4}  {:<{}}  {:<{}}  {}\n", number, core, rule, rule_width,
                       action, action_width, buffers);
  };
  std::string text = witness.tree.empty() ? "" : "  tree: " + witness.tree + "\n";
  text += row("step", "core", "rule", "action", "memory and buffers after it");
  for (std::size_t index = 0; index < witness.steps.size(); ++index) {
    const Witness::Step& step = witness.steps[index];
    text += row(std::to_string(index + 1), step.core < 0 ? "" : fmt::format("P{}", step.core),
                step.rule, step.action, step.buffers);
  }
  return text;
}

}  // namespace i2e
