#include "i2e/machine/load_queue.h"

namespace i2e {

void LoadQueue::reset(Machine machine, unsigned rob_size) {
  entries_.resize(rob_size);
  ring_ = {};
  issues_in_order_ = machine == Machine::hmb;
  reconciles_ = stores_ = idle_ = exe_ = re_ex_ = done_ = lf_ = fed_ = partial_ = 0;
}

void LoadQueue::retire(Slot slot, Slot next_head) {
  if (has(stores_, slot)) fed_ &= ~loads_after(slot, entries_[slot].bytes, fed_);
  reconciles_ &= ~bit(slot);
  stores_ &= ~bit(slot);
  done_ &= ~bit(slot);
  fed_ &= ~bit(slot);
  ring_.head = next_head;
}

void LoadQueue::flush(Mask victims) {
  lf_ |= in_flight() & victims;
  for (Mask* set : {&reconciles_, &stores_, &idle_, &exe_, &re_ex_, &done_, &fed_})
    *set &= ~victims;
}

void LoadQueue::load_address(Slot slot, Extent bytes) {
  entries_[slot].bytes = bytes;
  idle_ |= bit(slot);
  const Slot found = stores_ == 0 ? kNoSlot : find_bypass(slot);
  if (found != kNoSlot && has(stores_, found)) follow(found, bit(slot));
}

Kill LoadQueue::store_executed(Slot slot, Extent bytes, Word data, Tag tag) {
  entries_[slot] = {bytes, bytes.placed(data), tag};
  stores_ |= bit(slot);
  const Mask followers = loads_after(slot, bytes, idle_ | in_flight() | done_);
  if (followers == 0) return {};
  follow(slot, followers & ahead_of(reconciles_ & ring_.younger_than(slot)));
  return kill_or_replay(find_affected_ld(slot, bytes));
}

Issue LoadQueue::issue(Slot slot) {
  Entry& load = entries_[slot];
  idle_ &= ~bit(slot);
  if (has(fed_, slot)) {
    const Slot store = find_bypass(slot);
    load.tag = entries_[store].tag;
    done_ |= bit(slot);
    return {.bypassed = true, .value = load.bytes.of(entries_[store].data), .from = load.tag};
  }
  exe_ |= bit(slot);
  if (!issues_in_order_) return {};
  return {.kill = kill_or_replay(find_affected_ld(slot, load.bytes))};
}

Arrival LoadQueue::respond(Slot slot, Tag from) {
  if (has(lf_, slot)) {
    lf_ &= ~bit(slot);
    return {Arrival::filtered};
  }
  if (has(re_ex_, slot)) {
    re_ex_ &= ~bit(slot);
    idle_ |= bit(slot);
    return {Arrival::replay};
  }
  exe_ &= ~bit(slot);
  done_ |= bit(slot);
  entries_[slot].tag = from;
  if (issues_in_order_) return {Arrival::accepted};
  return {Arrival::accepted, {find_stale_ld(slot, entries_[slot].bytes, from)}};
}

Kill LoadQueue::atomic_conflict(Slot slot, Extent bytes) {
  return kill_or_replay(find_affected_ld(slot, bytes));
}

Kill LoadQueue::atomic_read(Slot slot, Extent bytes, Tag from) {
  return {find_stale_ld(slot, bytes, from)};
}

Mask LoadQueue::overlapping(Mask candidates, Extent bytes) const {
  Mask found = 0;
  for (const Slot slot : each(candidates))
    found |= Mask{entries_[slot].bytes.overlaps(bytes)} << slot;
  return found;
}

Mask LoadQueue::loads_after(Slot slot, Extent bytes, Mask candidates) const {
  const Mask younger = ring_.younger_than(slot);
  Mask loads = overlapping(candidates & younger, bytes);
  if (loads == 0) return 0;
  for (const Slot store : each(overlapping(stores_ & younger, {bytes.doubleword(), 8}))) {
    loads &= ~overlapping(loads & ring_.younger_than(store), entries_[store].bytes);
  }
  return loads;
}

void LoadQueue::follow(Slot store, Mask loads) {
  fed_ |= loads;
  partial_ &= ~loads;
  for (const Slot load : each(loads)) {
    if (!entries_[store].bytes.covers(entries_[load].bytes)) partial_ |= bit(load);
  }
}

Slot LoadQueue::find_bypass(Slot slot) const {
  const Mask older = ring_.older_than(slot);
  const Mask stops = overlapping(stores_ & older, entries_[slot].bytes) | (reconciles_ & older);
  return stops == 0 ? kNoSlot : ring_.youngest(stops);
}

Mask LoadQueue::find_affected_ld(Slot slot, Extent bytes) const {
  return loads_after(slot, bytes, in_flight() | done_);
}

Slot LoadQueue::find_stale_ld(Slot slot, Extent bytes, Tag from) const {
  Mask stale = 0;
  for (const Slot load : each(loads_after(slot, bytes, done_))) {
    // Without a tag, nothing vouches that two loads read one store.
    if (from == kNoTag || entries_[load].tag != from) stale |= bit(load);
  }
  return stale == 0 ? kNoSlot : ring_.oldest(stale);
}

Kill LoadQueue::kill_or_replay(Mask affected) {
  Kill kill;
  if ((affected & done_) != 0) {
    kill.slot = ring_.oldest(affected & done_);
    affected &= ring_.older_than(kill.slot);
  }
  kill.replayed = affected != 0;
  exe_ &= ~affected;
  re_ex_ |= affected;
  return kill;
}

}  // namespace i2e
