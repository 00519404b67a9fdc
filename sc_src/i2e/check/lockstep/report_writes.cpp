// Explains a fault in the order of stores, fences and atomics.

#include <fmt/format.h>

#include "i2e/check/lockstep/report.h"

namespace i2e::lockstep {
namespace {

bool is_guessed_copy(const Buffered& entry) { return entry.is_copy() && entry.view->cell->guessed; }

}  // namespace

bool Report::did_not_wait(const Event& event, const Buffered& entry) {
  Reason reason = {"atomic-before-perform",
                   "an atomic waits until its store buffer holds no store to its address",
                   describe(entry) + " has not performed", is_guessed_copy(entry)};
  if (event.kind == EventKind::commit) {
    reason.cause = "commit-before-perform";
    reason.rule = rule("Com") + ": a Commit waits until its store buffer is empty";
  } else if (state_.model == Model::sc) {
    reason.cause = "store-not-performed";
    reason.rule = "sc has no store buffer: a store performs before the next instruction retires";
  } else if (state_.model == Model::tso && event.kind != EventKind::lr) {
    reason.rule = "under tso an AMO or SC waits until its store buffer is empty";
  }
  return fail(event, reason);
}

bool Report::bad_perform(const Event& event, const Piece& piece) {
  const View& view = *piece.view;
  const Query query = {piece.of(event.written), event.tag};
  const Buffered* own = nullptr;
  for (const Buffered* entry = view.oldest; entry != nullptr; entry = entry->younger) {
    if (entry->is_copy()) continue;
    const bool same_range =
        entry->address == event.address && (event.size == 0 || entry->size == event.size);
    if (entry != view.oldest && same_range && query.accepts(*entry)) {
      return overtook(event, own != nullptr ? *own : *view.oldest, nullptr);
    }
    if (own == nullptr) own = entry;
  }

  const std::string once = rule("DeqSb") + ": memory takes each retired store once, as it retired";
  const History& history = view.cell->history;
  for (Version version = history.newest() + 1; version-- > history.oldest();) {
    const Write& write = history[version];
    if (write.origin.kind != EventKind::perform || write.origin.core != event.core) continue;
    if (!query.accepts(write)) continue;
    return fail(event, {"performed-twice", once, "it repeats " + describe(write)});
  }
  if (own == nullptr) {
    return fail(event, {"perform-without-store", once,
                        "the core has no retired store to this address that is yet to perform"});
  }
  if (query.accepts(*own)) {
    return fail(event, {"perform-wrong-size", once,
                        fmt::format("{} has size {} from {}", describe(*own), own->size,
                                    names_->address(own->address))});
  }
  return fail(event,
              {"perform-wrong-value", once, "the oldest in the buffer is " + describe(*own)});
}

bool Report::overtook(const Event& event, const Buffered& older, const Buffered* copy) {
  Reason reason = {"perform-out-of-order",
                   rule("DeqSb") + ": stores to one address leave a store buffer oldest first",
                   describe(older) + " is older and has not performed", is_guessed_copy(older)};
  if (copy != nullptr) {
    reason.cause = "perform-against-copy";
    reason.rule = "WMM-S-DeqSb: each copy of the store must be the oldest in its store buffer";
    reason.because = fmt::format("{} read this store after {}, which has not performed",
                                 describe(copy->origin), describe(older));
    reason.rests_on_guess = is_guessed_copy(*copy);
  } else if (state_.model == Model::tso && older.address != event.address) {
    reason.cause = "stores-reordered";
    reason.rule = rule("DeqSb") + ": under tso a store buffer drains in order across addresses";
  }
  return fail(event, reason);
}

bool Report::never_performed(const Buffered& store) {
  return conclude(
      Status::failed, "store-lost",
      "the run ended with a store that never reached memory" + detail("store", describe(store)));
}

bool Report::buffer_too_long(const Core& core) {
  return conclude(
      Status::undecided, "buffer-limit",
      fmt::format("not decided: a core is over the limit of {} stores that have not performed{}{}",
                  state_.most_buffered, detail("oldest", describe(*state_.oldest_entry(&core))),
                  detail("hint", "a monitor that cannot see `perform` needs black-box checking")));
}

bool Report::unreserved_sc(const Event& event) {
  const Core& core = state_.cores[event.core];
  std::string because = "the core has retired no LR";
  if (core.has_reservation) {
    because = fmt::format("the reservation is for {}, from {}",
                          names_->address(core.reserved_address), describe(core.reservation));
  } else if (core.reservation.kind == EventKind::sc) {
    because = "no LR has followed " + describe(core.reservation);
  }
  return fail(event,
              {"sc-without-reservation", "an SC succeeds only on the reserved address", because});
}

bool Report::lost_reservation(const Event& event, const Cell& cell, Version foreign) {
  const std::string writer =
      foreign < cell.history.oldest() ? "another core's write" : describe(cell.history[foreign]);
  return fail(event,
              {"sc-after-other-write", "another core's write to the address clears a reservation",
               fmt::format("{} was followed by {}", describe(state_.cores[event.core].reservation),
                           writer)});
}

bool Report::bad_size(const Event& event) {
  return conclude(Status::bad_input, "bad-size",
                  fmt::format("size {} is not 1, 2, 4 or 8", event.size));
}

bool Report::late_init(const Event& event) {
  return conclude(
      Status::bad_input, "late-init",
      fmt::format("init of {} follows an access to it", names_->address(event.address)));
}

}  // namespace i2e::lockstep
