#include "i2e/stress/usual_forms.h"

#include <algorithm>
#include <ranges>

namespace i2e::stress {
namespace {

// Accesses to one location keep their order unaided, so the fences of other threads can go next.
void add_merged(const Script& script, std::vector<Script>& forms) {
  for (CellId from = 1; from < script.cells.size(); ++from) {
    for (CellId to = 0; to < from; ++to) {
      Script form = script;
      bool fits = script.cells[from].size == script.cells[to].size;
      for (Action& one : std::views::join(form.threads)) {
        fits &= one.type <= Action::alu && script.cells_of(one) <= 1;
        if (one.cell == from) one.cell = to;
      }
      if (fits) forms.push_back(std::move(form));
    }
  }
}

void add_fenced(const Script& script, std::size_t core, std::size_t at,
                std::vector<Script>& forms) {
  constexpr Action kFence = {.type = Action::fence, .ordering = kFullFence};
  const auto add = [&](std::size_t fence_at, auto strip) {
    Script form = script;
    std::vector<Action>& thread = form.threads[core];
    strip(thread[at]);
    if (form == script) return;
    thread.insert(thread.begin() + fence_at, kFence);
    forms.push_back(std::move(form));
  };
  const Action::Type type = script.threads[core][at].type;
  if (type == Action::fence) forms.emplace_back(script).threads[core][at] = kFence;
  if (type > Action::sc) return;
  add(at + 1, [](Action& one) { one.ordering.acquire = false; });
  add(at, [](Action& one) { one.ordering.release = false; });
  add(at, [](Action& one) { one.selects = false, one.address_source = one.data_source = 0; });
}

}  // namespace

std::vector<Script> usual_forms_of(const Script& script, Features offered) {
  std::vector<Script> forms;
  add_merged(script, forms);
  for (std::size_t core = 0; core < script.threads.size(); ++core) {
    for (std::size_t at = 0; at < script.threads[core].size(); ++at) {
      if (offered.has(Feature::fence_rw_rw)) add_fenced(script, core, at, forms);
      if (offered.has(Feature::amoswap) && script.threads[core][at].type == Action::sc)
        forms.emplace_back(script).threads[core][at].type = Action::amo;
    }
  }
  std::erase(forms, script);
  return forms;
}

}  // namespace i2e::stress
