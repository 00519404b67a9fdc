#include "i2e/machine/store_buffer.h"

#include <algorithm>
#include <utility>

namespace i2e {

void StoreBuffer::reset(unsigned capacity) {
  stores_.clear();
  held_.reset();
  free_ = first_slots(capacity);
  drainable_ = 0;
}

Handling StoreBuffer::offer(const Request& request, bool memory_ready) {
  if (request.kind == Kind::load) {
    if (!stores_.empty()) {
      Response response = response_to(request, 0, kNoTag, Origin::store_buffer);
      if (forward(response)) return {.action = Handling::answer, .response = response};
    }
    return memory_ready ? Handling{Handling::pass, request} : Handling{};
  }
  if (request.kind == Kind::store) {
    if (free_ == 0) return {};
    enq(request);
  } else {
    if (held_) return {};
    held_ = request;
  }
  return {Handling::keep};
}

Handling StoreBuffer::release(bool memory_ready) {
  if (!held_) return {};
  const Request held = *held_;
  if (held.kind == Kind::commit) {
    if (!stores_.empty()) return {};
    held_.reset();
    return {.action = Handling::answer,
            .response = response_to(held, 0, kNoTag, Origin::store_buffer)};
  }
  if (!memory_ready || holds(held.bytes(), stores_.size())) return {};
  held_.reset();
  return {Handling::pass, held};
}

Request StoreBuffer::store_at(Slot entry) {
  return *std::ranges::find(stores_, entry, &Request::slot);
}

Request StoreBuffer::st_req(Slot entry) {
  drainable_ &= ~bit(entry);
  return store_at(entry);
}

Handling StoreBuffer::respond(const Response& response) {
  if (response.kind == Kind::store) {
    rm_oldest(response.address);
    return {Handling::keep};
  }
  Handling handling = {.action = Handling::answer, .response = response};
  if (response.kind == Kind::load) forward(handling.response);
  return handling;
}

void StoreBuffer::rm_oldest(Addr address) {
  const auto oldest = std::ranges::find(stores_, address, &Request::address);
  if (oldest == stores_.end()) return;
  free_ |= bit(oldest->slot);
  const Extent freed = oldest->bytes();
  for (auto next = stores_.erase(oldest); next != stores_.end(); ++next) {
    if (next->bytes().overlaps(freed) && !holds(next->bytes(), next - stores_.begin()))
      drainable_ |= bit(next->slot);
  }
}

bool StoreBuffer::forward(Response& response) const {
  const Extent wanted = response.bytes();
  Extent::Lanes missing = wanted.lanes();
  for (auto store = stores_.rbegin(); store != stores_.rend() && missing != 0; ++store) {
    if ((store->address ^ response.address) >= 8) continue;
    const Extent bytes = store->bytes();
    const Extent::Lanes lanes = bytes.lanes() & missing;
    if (lanes == 0) continue;
    const bool gives_all = lanes == wanted.lanes();
    const Word data = bytes.placed(store->data);
    response.value =
        wanted.of(gives_all ? data : merge_lanes(wanted.placed(response.value), data, lanes));
    response.from = gives_all ? store->tag : kNoTag;
    missing &= ~lanes;
  }
  return missing == 0;
}

bool StoreBuffer::holds(Extent bytes, std::size_t count) const {
  return std::any_of(stores_.begin(), stores_.begin() + count, [bytes](const Request& store) {
    return (store.address ^ bytes.doubleword()) < 8 && store.bytes().overlaps(bytes);
  });
}

void StoreBuffer::enq(Request store) {
  store.slot = lowest(free_);
  free_ &= ~bit(store.slot);
  if (!holds(store.bytes(), stores_.size())) drainable_ |= bit(store.slot);
  stores_.push_back(store);
}

}  // namespace i2e
