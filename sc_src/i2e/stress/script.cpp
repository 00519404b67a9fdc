#include "i2e/stress/script.h"

#include <bit>

namespace i2e::stress {
namespace {

Features features_of(const Action& action) {
  using enum Feature;
  Features used;
  const auto add = [&used](bool is_used, Feature feature) {
    if (is_used) used = used | Features{feature};
  };
  const Ordering order = action.ordering;
  const bool is_plain = action.type <= Action::store;
  const bool is_access = action.type <= Action::sc;
  if (action.type == Action::fence) return {fence_feature(order)};
  add(action.type == Action::amo, amoswap + static_cast<unsigned>(action.op));
  add(action.type == Action::lr || action.type == Action::sc, lr_sc);
  add(action.accesses_cell() && !is_access, locks);
  add(order.acquire, is_plain ? load_acquire : acquire);
  add(order.release, is_plain ? store_release : release);
  add(action.size != 0, overlap);
  add(action.size != 0, byte + std::countr_zero(action.size));
  add(is_access && action.address_source != 0, address_dependency);
  add(is_access && action.data_source != 0, data_dependency);
  add(action.type == Action::skip_if_even, control_dependency);
  return used;
}

}  // namespace

Script without_unused(Script script) {
  std::erase_if(script.threads, [](const std::vector<Action>& thread) { return thread.empty(); });
  std::vector<bool> used(script.cells.size());
  for (const std::vector<Action>& thread : script.threads) {
    for (const Action& action : thread) {
      if (action.accesses_cell()) used[action.cell] = true;
      if (action.selects) used[action.cell + 1] = true;
    }
  }
  std::vector<CellId> names(used.size());
  CellId kept = 0;
  for (std::size_t cell = 0; cell < used.size(); ++cell) {
    names[cell] = kept;
    if (used[cell]) script.cells[kept++] = script.cells[cell];
  }
  script.cells.resize(kept);
  for (std::vector<Action>& thread : script.threads) {
    for (Action& action : thread) action.cell = action.accesses_cell() ? names[action.cell] : 0;
  }
  return script;
}

Features features_of(const Script& script) {
  Features used;
  for (const std::vector<Action>& thread : script.threads) {
    for (const Action& action : thread) used = used | features_of(action);
  }
  return used;
}

}  // namespace i2e::stress
