#include "i2e/platform/scheduling/event_order.h"

#include <algorithm>
#include <utility>

namespace i2e {

void EventOrder::clear() {
  queue_.clear();
  merges_.clear();
  awaited_ = 0;
}

void EventOrder::keep_place(CoreId core) {
  if (has(awaited_, core)) return;
  awaited_ |= bit(core);
  queue_.push_back({core});
}

void EventOrder::expect_merged(const Request& merged, std::vector<Request> stores) {
  merges_.push_back({merged, std::move(stores)});
}

void EventOrder::end_merged(const Response& response) {
  std::erase_if(merges_, [&](const Merge& merge) { return answers(response, merge.merged); });
}

// Each store gets its bytes from what was really written, but for those of a younger store.
void EventOrder::split(const Observation& perform) {
  const Event& event = perform.event;
  const auto merge = std::ranges::find_if(merges_, [&](const Merge& one) {
    return one.merged.core == event.core && one.merged.address == event.address;
  });
  if (merge == merges_.end()) return pass_on(perform);
  const Word written = merge->merged.bytes().placed(event.written);
  for (auto store = merge->stores.begin(); store != merge->stores.end(); ++store) {
    Extent::Lanes hidden = 0;
    for (auto later = store + 1; later != merge->stores.end(); ++later)
      hidden |= later->bytes().lanes();
    Observation one = perform_of(*store, event.size == 0 ? 0 : store->size);
    one.event.written =
        store->bytes().of(merge_lanes(written, store->bytes().placed(store->data), hidden));
    pass_on(one);
  }
}

void EventOrder::enqueue(const Observation& seen) {
  const CoreId core = seen.event.core;
  // The atomic is in the commit slot, so it is the next that its core retires.
  if (seen.event.kind == EventKind::perform || !has(awaited_, core)) {
    return queue_.push_back({core, seen});
  }
  awaited_ &= ~bit(core);
  std::ranges::find_if(queue_, [core](const Place& place) {
    return place.core == core && !place.seen;
  })->seen = seen;
  for (; !queue_.empty(); queue_.pop_front()) {
    const std::optional<Observation>& next = queue_.front().seen;
    if (!next) break;
    publish(*next);
  }
}

}  // namespace i2e
