#include "i2e/stress/triage.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "i2e/stress/needs.h"
#include "i2e/stress/saved_failure.h"

namespace i2e::stress {
namespace {

// The accesses and their cells, without what tells one variant of a bug from another.
std::string outline_of(const Script& script) {
  std::vector<std::string> threads;
  for (const std::vector<Action>& actions : script.threads) {
    std::string& text = threads.emplace_back();
    std::vector<CellId> cells;
    for (const Action& action : actions) {
      if (!action.accesses_cell()) text += action.type == Action::fence ? "f" : "";
      if (!action.accesses_cell()) continue;
      if (!std::ranges::contains(cells, action.cell)) cells.push_back(action.cell);
      text += fmt::format("{}.{}.{} ", int{action.type}, static_cast<int>(action.spelling),
                          std::ranges::find(cells, action.cell) - cells.begin());
    }
  }
  std::ranges::sort(threads);
  return fmt::format("{}", fmt::join(threads, "|"));
}

// With nothing but plain accesses of whole cells.
Script stripped(Script script) {
  script.is_paged = false;
  for (Script::Cell& cell : script.cells) cell.is_uncached = false;
  for (std::vector<Action>& thread : script.threads) {
    std::erase_if(thread, [](const Action& one) { return one.type > Action::store; });
    for (Action& one : thread)
      one = {.type = one.type,
             .cell = one.cell,
             .result = one.writes() ? Reg{0} : std::max(one.result, Reg{1}),
             .value = one.value};
  }
  return tidied(std::move(script));
}

// With a group's name for all of its usual members.
std::string names_in(Features features, std::string_view between) {
  std::vector<std::string> names;
  for (const char* group : {"fences", "amo"}) {
    if (!(Features::named(group) - Features{Feature::amocas, Feature::narrow_amo} - features)
             .empty())
      continue;
    features = features - Features::named(group);
    names.emplace_back(group);
  }
  for (const Feature feature : features.all()) names.push_back(Features{feature}.to_string());
  return fmt::format("{}", fmt::join(names, between));
}

// Programs may go on to have each need, but not all at once. The layout cannot vary so, and is left
// out only where nothing else will do.
std::string omission_for(const std::vector<Features>& needs) {
  std::vector<std::string> parts;
  for (const Features need : needs) {
    if ((need & kOfTheLayout).empty()) parts.push_back(names_in(need, "/"));
  }
  return parts.empty() && !needs.empty() ? names_in(needs.back(), "/")
                                         : fmt::format("{}", fmt::join(parts, "+"));
}

std::vector<Features> parts_of(const std::string& omission) {
  Omissions parsed;
  parsed.add(omission);
  return parsed.combinations.empty() ? std::vector{parsed.features} : parsed.combinations[0];
}

// Of two bugs, by what avoids each: whether the first needs all that the second does. One that a
// fence beside an atomic cures is another, since that cure was tried for the second too.
bool is_special_case(const std::string& special, const std::string& general) {
  const std::vector<Features> parts = parts_of(special);
  const auto is_implied = [&](Features need) {
    return std::ranges::any_of(parts, [need](Features part) { return (part - need).empty(); });
  };
  return parts.size() > 1 && std::ranges::all_of(parts_of(general), is_implied) &&
         std::ranges::all_of(parts, [](Features part) { return (part & kSequences).empty(); });
}

std::string text_of(const std::vector<Features>& needs, FailureKind kind) {
  constexpr std::array kKinds = {"a wrong value", "a hang", "a trap", "a broken rule of a bus"};
  std::string text;
  for (const Features need : needs) text += (text.empty() ? "" : "; and ") + names_in(need, " or ");
  return fmt::format("{} that needs {}", kKinds[static_cast<unsigned>(kind)],
                     text.empty() ? "only plain loads and stores" : text);
}

}  // namespace

void Triage::examine(CaseResult& result, Design& design, const Setup& setup, Failing failing,
                     const Shrinking& how) const {
  const FailureKind kind = kind_of(failing.seen.finding);
  if (!failing.seen.is_of_the_program)
    return void(result.needs = result.cause + " in the code around the races");
  const auto plain = std::ranges::find_if(
      known_, [kind](const Known& one) { return one.kind == kind && one.leaves_out.empty(); });
  if (plain != known_.end() && still_fails(design, setup, failing, stripped(failing.script), how))
    return void(result.needs = plain->needs);

  failing = explain(result, design, setup, std::move(failing), &how);
  const bool is_late = how.is_late();
  const std::vector<Features> needs = kind == FailureKind::bus_rule
                                          ? std::vector{Features{Feature::bus_rules}}
                                      : is_late ? std::vector<Features>()
                                                : needs_of(design, setup, failing, how);
  result.leaves_out = omission_for(needs);
  const auto same = std::ranges::find_if(known_, [&](const Known& one) {
    return one.kind == kind && (one.outline == outline_of(failing.script) ||
                                is_special_case(result.leaves_out, one.leaves_out));
  });
  if (same != known_.end()) return void(result.needs = same->needs);
  if (how.is_late()) return void(result.needs = "a failure that there was no time left to examine");
  result.needs = text_of(needs, kind);
  for (const Known& one : known_) {
    if (one.kind == kind && is_special_case(one.leaves_out, result.leaves_out))
      result.covers.push_back(one.needs);
  }
}

void Triage::learn(const CaseResult& result) {
  if (result.needs.empty()) return;
  const Failing failing = failing_in(result);
  // A duplicate may need more than its bug does.
  const auto first = std::ranges::find(known_, result.needs, &Known::needs);
  known_.push_back({result.needs, outline_of(failing.script), kind_of(failing.seen.finding),
                    first != known_.end() ? first->leaves_out : result.leaves_out});
}

}  // namespace i2e::stress
