// The phrases that all reports are made of.

#include <fmt/format.h>

#include "i2e/check/lockstep/report.h"

namespace i2e::lockstep {
namespace {

std::string_view noun(EventKind kind) {
  switch (kind) {
    case EventKind::fence:
    case EventKind::branch:
    case EventKind::nm: return "instruction";
    case EventKind::load: return "load";
    case EventKind::store: return "store";
    case EventKind::commit: return "Commit";
    case EventKind::reconcile: return "Reconcile";
    case EventKind::amo: return "AMO";
    case EventKind::lr: return "LR";
    case EventKind::sc: return "SC";
    case EventKind::perform: return "store, performed";
    case EventKind::init: return "init";
  }
  return {};
}

}  // namespace

std::string detail(std::string_view label, std::string_view text) {
  return fmt::format("\n  {:<9}{}", std::string(label) + ':', text);
}

Report::Report(State& state) : state_(state) {
  static const Names kPlainNames;
  names_ = &kPlainNames;
}

bool Report::conclude(Status status, std::string_view cause, std::string text) {
  finding_ = {status, std::string(cause), std::move(text), state_.position};
  return false;
}

bool Report::fail(const Event& event, const Reason& reason, const std::string& details) {
  race_ = reason.race;
  const std::string_view model = name_of(state_.model);
  std::string text = reason.rests_on_guess
                         ? fmt::format("not decided whether {} allows this: ", model)
                         : fmt::format("{} forbids this: ", model);
  text += action(event) + detail("at", place({state_.position, event.pc, event.time, event.core}));
  text += details + detail("rule", reason.rule) + detail("because", reason.because);
  if (!reason.rests_on_guess) return conclude(Status::failed, reason.cause, std::move(text));
  text += detail("but",
                 "an earlier load fitted several writes of one value, and another choice might "
                 "allow this; name the writes with tag= and from=");
  return conclude(Status::undecided, "ambiguous-value", std::move(text));
}

std::string Report::rule(std::string_view name) const {
  const bool replaced = state_.model == Model::wmm_s && (name == "St" || name == "DeqSb");
  const bool stamped = state_.model == Model::wmm_d;
  return fmt::format("{}-{}", stamped ? "WMM-D" : replaced ? "WMM-S" : "WMM", name);
}

std::string Report::action(const Event& event) const {
  std::string address = names_->address(event.address);
  if (event.size != 0) address += fmt::format(" (size {})", event.size);
  const std::string read = tagged(event.read, event.from);
  const std::string written = tagged(event.written, event.tag);
  const std::string core = fmt::format("core {}", event.core);
  switch (event.kind) {
    case EventKind::load: return fmt::format("{} loads {} from {}", core, read, address);
    case EventKind::store: return fmt::format("{} stores {} to {}", core, written, address);
    case EventKind::perform:
      return fmt::format("{} performs a store of {} to {}", core, written, address);
    case EventKind::amo:
    case EventKind::lr:
      return fmt::format("{}'s {} reads {} from {}", core, noun(event.kind), read, address);
    case EventKind::sc:
      if (event.failed) return fmt::format("{}'s SC to {} fails", core, address);
      return fmt::format("{}'s SC writes {} to {}", core, written, address);
    default: return fmt::format("{} retires its next {}", core, noun(event.kind));
  }
}

std::string Report::place(const Origin& origin) const {
  std::string text = names_->position(origin.position);
  if (origin.time != kAbsent) text += fmt::format(", t={}", origin.time);
  if (origin.pc != kAbsent)
    text += fmt::format(" ({})", names_->instruction(origin.core, origin.pc));
  return text;
}

std::string Report::describe(const Origin& origin) const {
  return fmt::format("core {}'s {} at {}", origin.core, noun(origin.kind), place(origin));
}

std::string Report::describe(const Buffered& entry) const {
  const Origin& store = entry.store->origin;
  std::string text =
      fmt::format("core {}'s store of {} to {} at {}", store.core, tagged(entry.value, entry.tag),
                  names_->address(entry.view->cell->address), place(store));
  if (entry.is_copy()) text += fmt::format(", as read by {}", describe(entry.origin));
  return text;
}

std::string Report::describe(const Write& write) const {
  return write.origin.kind == EventKind::init ? "initial memory" : describe(write.origin);
}

std::string Report::tagged(Word value, Tag tag) const {
  if (tag == kNoTag) return names_->value(value);
  if (tag == kInitialTag) return names_->value(value) + " (initial)";
  return fmt::format("{} (tag {})", names_->value(value), tag);
}

}  // namespace i2e::lockstep
