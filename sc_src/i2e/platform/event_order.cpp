#include "i2e/platform/event_order.h"

#include <algorithm>

namespace i2e {

void EventOrder::clear() {
  queue_.clear();
  awaited_ = 0;
}

void EventOrder::keep_place(CoreId core) {
  if (has(awaited_, core)) return;
  awaited_ |= bit(core);
  queue_.push_back({core});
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
