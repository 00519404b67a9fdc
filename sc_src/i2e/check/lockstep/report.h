#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "i2e/base/finding.h"
#include "i2e/check/lockstep/source.h"
#include "i2e/check/lockstep/state.h"

namespace i2e::lockstep {

// Works out why an event failed its guard, and words the finding. Each verdict returns false.
// None is inlined, which keeps the path of a good event short.
class Report {
 public:
  explicit Report(State& state);

  void set_names(const Names& names) { names_ = &names; }
  bool has_finding() const { return finding_.status != Status::ok; }
  const Finding& finding() const { return finding_; }
  // Of a finding that holds only because one write came no later than another: their times.
  const std::optional<std::pair<Time, Time>>& race() const { return race_; }
  void clear() {
    if (has_finding()) finding_ = {};
  }

  [[gnu::noinline]] bool bad_load(const Event& event, const View& view, const Query& query,
                                  const Stamp& ats);
  [[gnu::noinline]] bool torn_load(const Event& event, const Access& access, const Query& query,
                                   const Origin& write);
  [[gnu::noinline]] bool bad_atomic(const Event& event, const View& view, const Query& query);

  // `event` retired while `entry` was in its core's buffer.
  [[gnu::noinline]] bool did_not_wait(const Event& event, const Buffered& entry);
  [[gnu::noinline]] bool bad_perform(const Event& event, const Piece& piece);
  // A store performed while `older` was ahead of it, or ahead of its `copy`.
  [[gnu::noinline]] bool overtook(const Event& event, const Buffered& older, const Buffered* copy);
  [[gnu::noinline]] bool never_performed(const Buffered& store);
  [[gnu::noinline]] bool buffer_too_long(const Core& core);
  [[gnu::noinline]] bool unreserved_sc(const Event& event);
  [[gnu::noinline]] bool lost_reservation(const Event& event, const Cell& cell, Version foreign);
  [[gnu::noinline]] bool bad_size(const Event& event);
  [[gnu::noinline]] bool late_init(const Event& event);

 private:
  struct Reason {
    std::string_view cause;
    std::string rule;
    std::string because;
    bool rests_on_guess = false;
    std::optional<std::pair<Time, Time>> race;
  };

  Reason why_not_behind_buffer(const View& view, const Query& query);
  Reason why_not_stale(const View& view, Version version, const Stamp& ats) const;
  Reason why_torn(const Origin& write, bool guessed) const;
  Reason why_no_write(const View& view, const Query& query) const;
  std::string values_seen_and_allowed(const Event& event, const View& view, const Query& query,
                                      const std::string& allowed) const;
  std::string allowed_values(const View& view, const Query& query);

  bool fail(const Event& event, const Reason& reason, const std::string& details = {});
  bool conclude(Status status, std::string_view cause, std::string text);

  // The paper's name for a rule of WMM, under the model that is checked.
  std::string rule(std::string_view name) const;
  std::string action(const Event& event) const;
  std::string place(const Origin& origin) const;
  std::string describe(const Origin& origin) const;
  std::string describe(const Buffered& entry) const;
  std::string describe(const Write& write) const;
  std::string tagged(Word value, Tag tag) const;

  State& state_;
  const Names* names_;
  Finding finding_;
  std::optional<std::pair<Time, Time>> race_;
};

// One line of a report's details.
std::string detail(std::string_view label, std::string_view text);

}  // namespace i2e::lockstep
