// Explains a value that a load or an atomic could not have read.

#include <fmt/format.h>

#include <optional>

#include "i2e/check/lockstep/report.h"

namespace i2e::lockstep {
namespace {

constexpr Version kMostValuesListed = 6;
constexpr Version kMostValuesMixed = 16;

std::optional<Version> newest_fitting(const History& history, const Query& query) {
  for (Version version = history.newest() + 1; version-- > history.oldest();) {
    if (query.accepts(history[version])) return version;
  }
  return std::nullopt;
}

template <class Predicate>
const Buffered* find_buffered(const Cell& cell, Predicate predicate) {
  for (const View* view : cell.views) {
    if (view == nullptr) continue;
    for (const Buffered* entry = view->oldest; entry != nullptr; entry = entry->younger) {
      if (!entry->is_copy() && predicate(*entry)) return entry;
    }
  }
  return nullptr;
}

const Buffered* buffered_fitting(const Cell& cell, const Query& query) {
  return find_buffered(cell, [&](const Buffered& entry) { return query.accepts(entry); });
}

bool holds_own_store(const View& view) {
  for (const Buffered* entry = view.oldest; entry != nullptr; entry = entry->younger) {
    if (!entry->is_copy()) return true;
  }
  return false;
}

// The value of the write that `from` names, if that is still known.
std::optional<Word> named_value(const Cell& cell, Tag from) {
  if (from == kNoTag) return std::nullopt;
  for (Version version = cell.history.oldest(); version <= cell.history.newest(); ++version) {
    if (cell.history[version].tag == from) return cell.history[version].value;
  }
  const Buffered* store = find_buffered(cell, [&](const Buffered& e) { return e.tag == from; });
  return store != nullptr ? std::optional(store->value) : std::nullopt;
}

// Where each byte of `value` is from one of two recent writes to a cell, the later of the two.
const Origin* half_seen_write(const Cell& cell, Word value) {
  if (cell.size < 2) return nullptr;
  const History& history = cell.history;
  std::vector<std::pair<Word, const Origin*>> writes;
  for (Version back = std::min(history.kept(), kMostValuesMixed); back-- > 0;) {
    const Write& write = history[history.newest() - back];
    writes.emplace_back(write.value, &write.origin);
  }
  find_buffered(cell, [&](const Buffered& entry) {
    writes.emplace_back(entry.value, &entry.origin);
    return writes.size() == 2 * kMostValuesMixed;
  });
  const auto is_mix = [&](Word a, Word b) {
    for (Word byte = 0xff; byte != 0; byte <<= 8) {
      if (((a ^ value) & byte) != 0 && ((b ^ value) & byte) != 0) return false;
    }
    return a != value && b != value;
  };
  for (std::size_t later = writes.size(); later-- > 0;) {
    for (std::size_t earlier = 0; earlier < later; ++earlier) {
      if (is_mix(writes[later].first, writes[earlier].first)) return writes[later].second;
    }
  }
  return nullptr;
}

}  // namespace

bool Report::bad_load(const Event& event, const View& view, const Query& query, const Stamp& ats) {
  const Cell& cell = *view.cell;
  const History& history = cell.history;
  const std::string details =
      values_seen_and_allowed(event, view, query, allowed_values(view, query));
  const bool maybe_forgotten =
      history.may_have_forgotten(query.value) && !named_value(cell, query.from);
  const std::optional<Version> stale = newest_fitting(history, query);
  const bool buffered = buffered_fitting(cell, query) != nullptr;
  const bool beyond_window = state_.has_ib() && maybe_forgotten && may_read_forgotten(view, query);
  if (!stale && !buffered && !beyond_window) {
    if (const Origin* write = half_seen_write(cell, query.value)) {
      return fail(
          event,
          why_torn(*write, maybe_forgotten && (cell.guessed || state_.cores[view.core()].guessed)),
          details);
    }
  }
  if (!stale && !buffered && !maybe_forgotten) {
    return fail(event, why_no_write(view, query), details);
  }
  if (view.youngest != nullptr) return fail(event, why_not_behind_buffer(view, query), details);
  if (beyond_window) {
    const std::string why = fmt::format(
        "only a write before the last {} to this address could explain it; use a larger window",
        history.kept());
    return conclude(Status::undecided, "window-exceeded",
                    fmt::format("not decided: {}{}{}", action(event), details, detail("but", why)));
  }
  if (stale) return fail(event, why_not_stale(view, *stale, ats), details);

  Reason reason = buffered ? why_no_write(view, query) : Reason{};
  if (maybe_forgotten) {
    const Reason forgotten = why_not_stale(view, history.oldest() - 1, ats);
    if (!buffered || forgotten.rests_on_guess) reason = forgotten;
  }
  return fail(event, reason, details);
}

Report::Reason Report::why_not_behind_buffer(const View& view, const Query& query) {
  const Buffered& youngest = *view.youngest;
  const Buffered* store = buffered_fitting(*view.cell, query);
  const bool guessed = view.cell->guessed;
  if (state_.model == Model::wmm_s && store != nullptr && store->view != &view) {
    return {"copy-cycle", "WMM-S-Copy: noCycle keeps one order of the stores to an address",
            fmt::format("{} is already ordered before {}", describe(*store), describe(youngest)),
            guessed};
  }
  return {youngest.is_copy() ? "stale-after-newer-read" : "missed-own-store",
          rule("LdSb") + ": a load takes the youngest store to its address in its store buffer",
          fmt::format("the buffer holds {}", describe(youngest)),
          guessed && (store != nullptr ? youngest.is_copy() : !holds_own_store(view))};
}

Report::Reason Report::why_not_stale(const View& view, Version version, const Stamp& ats) const {
  const History& history = view.cell->history;
  const Core& core = state_.cores[view.core()];
  const Write& next = history[version + 1];
  const std::string overwritten =
      version < history.oldest()
          ? fmt::format("if memory ever held the value, it lost it no later than {}",
                        describe(next))
          : fmt::format("the value, from {}, was overwritten by {}", describe(history[version]),
                        describe(next));
  const auto then = [&](std::string_view link, const Origin& origin) {
    return fmt::format("{};\n           {} {}", overwritten, link, describe(origin));
  };
  if (!state_.has_ib()) {
    return {"stale-read",
            fmt::format("{}: {} has no invalidation buffer, so a load reads what memory holds",
                        rule("LdMem"), name_of(state_.model)),
            overwritten};
  }
  if (next.mts <= core.rts) {
    return {"stale-after-reconcile",
            rule("Rec") + ": a Reconcile drops every stale value from the invalidation buffer",
            then("after that came", core.reconcile), false,
            core.reconcile.time == next.origin.time ? std::optional(std::pair(next.mts, core.rts))
                                                    : std::nullopt};
  }
  if (version >= view.cursor) {
    return {"stale-after-dependency",
            "WMM-D-LdIb: a load cannot return a value overwritten before its address was known",
            then("the address depends on a result no older than that, of", ats.origin),
            core.guessed, std::pair(next.mts, ats.time)};
  }
  switch (view.cursor_origin.kind) {
    case EventKind::load:
      return {"stale-after-newer-read",
              fmt::format("{} and {}: a load drops older values of its address (CoRR)",
                          rule("LdMem"), rule("LdIb")),
              then("a newer value was read by", view.cursor_origin), core.guessed};
    case EventKind::store:
      return {"stale-after-own-store",
              rule("St") + ": a store drops older values of its address (CoWR)",
              then("a newer value was written by", view.cursor_origin)};
    default:
      return {"stale-after-atomic",
              "an atomic acts on memory and drops older values of its address",
              then("memory was newer than that for", view.cursor_origin)};
  }
}

Report::Reason Report::why_no_write(const View& view, const Query& query) const {
  if (const Buffered* store = buffered_fitting(*view.cell, query)) {
    return {"read-before-perform",
            rule("DeqSb") + ": other cores see a store only once it has written memory",
            describe(*store) + " has not performed"};
  }
  const std::string only_written = rule("LdMem") + ": a load returns what some write has written";
  if (const std::optional<Word> value = named_value(*view.cell, query.from)) {
    return {"wrong-value-for-tag", only_written,
            fmt::format("the write that the load names wrote {}", names_->value(*value))};
  }
  return {"never-written", only_written,
          fmt::format("neither initial memory nor a retired store has put {} at {}",
                      tagged(query.value, query.from), names_->address(view.cell->address))};
}

std::string Report::values_seen_and_allowed(const Event& event, const View& view,
                                            const Query& query, const std::string& allowed) const {
  std::string seen = tagged(query.value, query.from);
  if (view.cell->size == 1 && event.size != 1) {
    seen += " in the byte at " + names_->address(view.cell->address);
  }
  return detail("seen", seen) + detail("allowed", allowed);
}

std::string Report::allowed_values(const View& view, const Query& query) {
  std::string text;
  const auto add = [&](Word value, Tag tag, std::string_view where) {
    text += fmt::format("{}{} {}", text.empty() ? "" : ", ",
                        tagged(value, query.from == kNoTag ? kNoTag : tag), where);
  };
  const History& history = view.cell->history;
  if (view.youngest != nullptr) {
    add(view.youngest->value, view.youngest->tag, "in the store buffer");
  } else {
    add(history.latest().value, history.latest().tag, "in memory");
    const Version stale = history.newest() - state_.first_readable(view, query.alive_at);
    for (Version back = 1; back <= std::min(stale, kMostValuesListed); ++back) {
      const Write& write = history[history.newest() - back];
      add(write.value, write.tag, "stale");
    }
    if (stale > kMostValuesListed) text += fmt::format(", {} older", stale - kMostValuesListed);
  }
  for (Buffered* store = view.cell->first_pending; store != nullptr; store = store->next_pending) {
    if (!can_copy(state_, *store, view)) continue;
    add(store->value, store->tag, fmt::format("in core {}'s store buffer", store->origin.core));
  }
  return text;
}

bool Report::torn_load(const Event& event, const Access& access, const Query& query,
                       const Origin& write) {
  bool guessed = state_.cores[event.core].guessed;
  for (const Piece& piece : access.pieces()) {
    const Query byte = {piece.of(query.value), kNoTag, query.alive_at};
    guessed |= piece.view->cell->guessed;
    guessed |= state_.has_ib() && may_read_forgotten(*piece.view, byte);
  }
  return fail(event, why_torn(write, guessed));
}

Report::Reason Report::why_torn(const Origin& write, bool guessed) const {
  return {"torn-load", "no torn loads: an aligned load reads all its bytes at one time",
          fmt::format("some bytes come from {}, and others are older", describe(write)), guessed};
}

bool Report::bad_atomic(const Event& event, const View& view, const Query& query) {
  const Write& latest = view.cell->history.latest();
  const std::string allowed = tagged(latest.value, query.from == kNoTag ? kNoTag : latest.tag);
  return fail(event,
              {"atomic-not-latest", "an atomic acts on memory itself, in one step",
               fmt::format("memory's value comes from {}", describe(latest))},
              values_seen_and_allowed(event, view, query, allowed + " in memory"));
}

}  // namespace i2e::lockstep
