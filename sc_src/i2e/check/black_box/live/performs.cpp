#include "i2e/check/black_box/live/performs.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace i2e::black_box {
namespace {

constexpr std::size_t kMostPending = 256;  // of one core and word
constexpr std::size_t kMostInMoment = 32;
constexpr Addr kLineBytes = 64;

bool agree(const Footprint& a, const Footprint& b) {
  return (a.mask & b.mask) != 0 && ((a.data ^ b.data) & a.mask & b.mask) == 0;
}

}  // namespace

void Performs::observe(const Placed& placed, Index index) {
  const Event& event = placed.event;
  if (event.kind == EventKind::perform) {
    for_each_footprint(sized_as_its_store(event),
                       [&](const Footprint& bytes) { add_perform(placed, index, bytes); });
  } else {
    for_each_footprint(event, [&](const Footprint& bytes) { add_store(event, index, bytes); });
  }
}

// A bench may give the size on only one of the two.
Event Performs::sized_as_its_store(Event perform) const {
  if (buffers_.contains({Footprint{perform.address}.key(), perform.core})) {
    perform.size = 0;
  } else if (const auto buffer = buffers_.find({perform.address / 8, perform.core});
             perform.size == 0 && buffer != buffers_.end()) {
    const unsigned shift = 8 * (perform.address % 8);
    const auto starts_there = [&](const Pending& store) {
      return std::countr_zero(store.mask) == static_cast<int>(shift);
    };
    const auto store = std::ranges::find_if(buffer->second.pending, starts_there);
    if (store != buffer->second.pending.end()) perform.size = std::popcount(store->mask) / 8;
  }
  return perform;
}

void Performs::add_store(const Event& store, Index index, const Footprint& bytes) {
  Buffer& buffer = buffer_of(store.core, bytes);
  Word left = bytes.mask;
  std::erase_if(buffer.early, [&](const Early& early) {
    if (!agree(early.bytes, {.mask = left, .data = bytes.data})) return false;
    left &= ~early.bytes.mask;
    early_.erase(early.index);
    return true;
  });
  if (store.kind != EventKind::store) {
    buffer.last_atomic = bytes;
  } else if (buffer.pending.size() == kMostPending) {
    for (const Early& early : buffer.early) early_.erase(early.index);
    buffer = {.is_lost = true};
  } else if (left != 0 && !buffer.is_lost) {
    const bool is_whole =
        !store.is_scattered && (store.size == 0 || store.address % store.size == 0);
    buffer.pending.push_back({index, left, bytes.data, is_whole, left != bytes.mask});
  }
}

// It wrote some oldest stores, which merge to its value. Where several counts would do, the least
// is sure and the others may be.
void Performs::add_perform(const Placed& placed, Index index, const Footprint& bytes) {
  Buffer& buffer = buffer_of(placed.event.core, bytes);
  if (buffer.is_lost) return;
  std::vector<Pending>& pending = buffer.pending;
  Footprint merged;
  std::size_t sure = 0;
  std::size_t possible = 0;
  bool is_covered = false;
  for (std::size_t n = 0; n < pending.size(); ++n) {
    if ((pending[n].mask & bytes.mask) == 0) continue;
    merged.data = (merged.data & ~pending[n].mask) | (pending[n].data & pending[n].mask);
    merged.mask |= pending[n].mask;
    if (!agree(merged, bytes)) continue;
    possible = n + 1;
    const bool covers = (bytes.mask & ~merged.mask) == 0;
    if (sure == 0 || (covers && !is_covered)) sure = possible;
    is_covered |= covers;
  }
  if (sure == 0) {
    if (agree(buffer.last_atomic, bytes)) return;
    buffer.early.push_back({placed, index, bytes});
    early_.emplace(index, placed);
    return;
  }
  for (std::size_t n = 0; n < possible; ++n) {
    const Word written = pending[n].mask & bytes.mask;
    if (written == 0) continue;
    if (n < sure) {
      pending[n].mask &= ~written;
      if (pending[n].is_whole) complete(placed.event, bytes, pending[n], written);
    }
    pending[n].may_be_done = true;
  }
  std::erase_if(pending, [](const Pending& store) { return store.mask == 0; });
}

// The store follows earlier performs if none of it can have gone before, and precedes later ones if
// none of it is left.
void Performs::complete(const Event& perform, const Footprint& bytes, const Pending& store,
                        Word written) {
  if (perform.core >= moments_.size()) moments_.resize(perform.core + 1);
  Moment& moment = moments_[perform.core];
  const std::uint64_t name = perform.time != kAbsent ? perform.time
                             : bytes.is_sized        ? perform.address / kLineBytes
                                                     : perform.address;
  if (std::exchange(moment.name, name) != name) {
    if (std::exchange(moment.follows_before, false) || moment.before.size() > kMostInMoment)
      moment.before.clear();
    moment.before.insert(moment.before.end(), moment.done.begin(), moment.done.end());
    moment.done.clear();
  }
  if (!store.may_be_done) {
    for (const Index earlier : moment.before) orders.push_back({earlier, store.index});
    moment.follows_before |= store.mask == 0;
  }
  if (store.mask == 0) {
    if (moment.done.size() == kMostInMoment) moment.done.erase(moment.done.begin());
    moment.done.push_back(store.index);
  }

  Index ordered = kAbsent;
  std::array<LastWrite, 8>& last_writes = last_writes_[bytes.key()];
  for (unsigned byte = 0; byte < last_writes.size(); ++byte) {
    if ((written >> 8 * byte & 1) == 0) continue;
    LastWrite& last = last_writes[byte];
    const bool is_earlier =
        last.index != kAbsent && (last.time == kAbsent || last.time != perform.time);
    if (is_earlier && !store.may_be_done && std::exchange(ordered, last.index) != last.index) {
      orders.push_back({last.index, store.index});
    }
    if (store.mask == 0) last = {store.index, perform.time};
  }
}

std::optional<Placed> Performs::unexplained_before(Index index) const {
  if (early_.empty() || early_.begin()->first >= index) return std::nullopt;
  return early_.begin()->second;
}

std::optional<Performs::Index> Performs::unperformed() const {
  std::optional<Index> first;
  for (const auto& [key, buffer] : buffers_) {
    for (const Pending& store : buffer.pending) {
      if (!store.may_be_done) first = std::min(first.value_or(kAbsent), store.index);
    }
  }
  return first;
}

}  // namespace i2e::black_box
