#include "i2e/scoreboard/edge.h"

#include <algorithm>
#include <tuple>

#include "i2e/check/lockstep/state.h"

namespace i2e::library {
namespace {

// What counts against a write going next, the gravest first.
constexpr unsigned kSpoils = 8;
constexpr unsigned kMaySpoil = 4;
constexpr unsigned kNotAwaited = 2;
constexpr unsigned kPerform = 1;

constexpr std::size_t kCrowdedEdgesKept = 1 << 16;

bool reads(const Event& event) {
  return event.kind == EventKind::load || event.kind == EventKind::lr ||
         event.kind == EventKind::amo;
}

bool is_successful_sc(const Event& event) { return event.kind == EventKind::sc && !event.failed; }

bool writes(const Event& event) {
  return event.kind == EventKind::perform || event.kind == EventKind::amo ||
         is_successful_sc(event);
}

unsigned width(const Event& event) { return std::max<unsigned>(event.size, 1); }
Addr first_word(const Event& event) { return event.address / 8; }
Addr last_word(const Event& event) { return (event.address + width(event) - 1) / 8; }

bool overlap(const Event& a, const Event& b) {
  return a.address - b.address < width(b) || b.address - a.address < width(a);
}

// Whether `read` returned what `write` wrote, in the bytes that they share.
bool supplies(const Event& write, const Event& read) {
  if (!reads(read) || !overlap(write, read)) return false;
  if (write.tag != kNoTag && read.from != kNoTag && write.size == read.size) {
    return write.tag == read.from;
  }
  const Addr first = read.address - write.address < width(write) ? read.address : write.address;
  const auto in_write = 8 * (first - write.address);
  const auto in_read = 8 * (first - read.address);
  const Word shared =
      lockstep::mask_of(write.size) >> in_write & lockstep::mask_of(read.size) >> in_read;
  return ((write.written >> in_write ^ read.read >> in_read) & shared) == 0;
}

}  // namespace

const Event* Edge::settle(Judge& judge) {
  guessed_ = false;
  sort_into_streams();
  do {
    retire_what_writes_nothing(judge);
  } while (write_once(judge));
  if (!streams_.empty() || !performs_.empty()) return &culprit();
  all_.clear();
  return nullptr;
}

bool Edge::rests_on_guess(const Event& event) const {
  const auto is_tied = [&](const Event& e) {
    return (reads(e) || writes(e)) &&
           (tied_.contains(first_word(e)) || tied_.contains(last_word(e)));
  };
  // What is stuck may be waiting for another event that is.
  return guessed_ || is_tied(event) || std::ranges::any_of(streams_, [&](const Stream& stream) {
           return is_tied(stream.front()->event);
         });
}

void Edge::note_writes(std::uint64_t first, std::uint64_t last) {
  if (last <= first) return;
  if (crowded_.size() == kCrowdedEdgesKept) {
    // What is forgotten counts as one long edge.
    crowded_[1].first = crowded_[0].first;
    crowded_.pop_front();
  }
  crowded_.emplace_back(first, last);
}

bool Edge::shared_by(std::uint64_t earlier, std::uint64_t later) const {
  return std::ranges::any_of(
      crowded_, [&](const auto& edge) { return edge.first <= earlier && later <= edge.second; });
}

void Edge::sort_into_streams() {
  instructions_.clear();
  performs_.clear();
  streams_.clear();
  for (const Posted& posted : all_) {
    (posted.event.kind == EventKind::perform ? performs_ : instructions_).push_back(&posted);
  }
  std::ranges::sort(instructions_, {},
                    [](const Posted* p) { return std::tuple(p->event.core, p->lane, p); });
  std::ranges::sort(performs_, {}, [](const Posted* p) {
    return std::tuple(p->lane, p->event.core, p->event.address, p->event.written, p->event.tag);
  });
  for (auto first = instructions_.begin(), last = first; last != instructions_.end();
       first = last) {
    while (last != instructions_.end() && (*last)->event.core == (*first)->event.core) ++last;
    streams_.emplace_back(first, last);
  }
}

void Edge::retire_what_writes_nothing(Judge& judge) {
  // Under WMM-S, a store that one core retires can supply the load of a core already passed over.
  for (bool again = true; again && !streams_.empty();) {
    again = false;
    for (Stream& stream : streams_) {
      for (; !stream.empty(); stream = stream.subspan(1)) {
        const Event& next = stream.front()->event;
        // An LR keeps its reservation only by following a write of the value that it read.
        if (writes(next) || (next.kind == EventKind::lr && has_supplier(next))) break;
        if (!judge.attempt(next)) break;
        again |= next.kind == EventKind::store;
      }
    }
    std::erase_if(streams_, [](const Stream& stream) { return stream.empty(); });
  }
}

bool Edge::write_once(Judge& judge) {
  note_tied_atomics(judge);
  list_choices();
  for (const Choice& choice : choices_) {
    const Event& event = choice.posted->event;
    if (!judge.attempt(event)) continue;
    guessed_ = guessed_ ||
               (choice.rank >= kMaySpoil && std::ranges::any_of(choices_, [&](const Choice& other) {
                  return &other > &choice && !exclude_each_other(event, other.posted->event);
                }));
    if (choice.stream != nullptr) {
      *choice.stream = choice.stream->subspan(1);
    } else {
      std::erase(performs_, choice.posted);
      note_tied_performs(*choice.posted);
    }
    return true;
  }
  return false;
}

void Edge::list_choices() {
  choices_.clear();
  const auto offer = [&](const Posted* posted, Stream* stream) {
    const Event& event = posted->event;
    const unsigned rank = (event.kind == EventKind::lr ? kSpoils : harm_of(event)) +
                          (is_awaited(event) ? 0 : kNotAwaited) +
                          (stream == nullptr ? kPerform : 0);
    choices_.insert(std::ranges::upper_bound(choices_, rank, {}, &Choice::rank),
                    {rank, posted, stream});
  };
  for (Stream& stream : streams_) {
    const Event& next = stream.front()->event;
    if (writes(next) || next.kind == EventKind::lr) offer(stream.front(), &stream);
  }
  for (const Posted* perform : performs_) {
    bool held_back = false;
    for (auto lower = performs_.begin(); (*lower)->lane < perform->lane; ++lower) {
      held_back |= overlap((*lower)->event, perform->event);
    }
    if (!held_back) offer(perform, nullptr);
  }
}

// Only later loads could tell whether a perform that is still to go did come after this one.
void Edge::note_tied_performs(const Posted& perform) {
  const Event& event = perform.event;
  const auto is_tied = [&](const Posted* other) {
    return other->lane == perform.lane && other->event.core != event.core &&
           overlap(other->event, event);
  };
  if (std::ranges::any_of(performs_, is_tied)) tied_.insert({first_word(event), last_word(event)});
}

// An atomic whose value is in memory now, and is to be written again, could go on either side.
// That matters only if the edge also writes another value there, or the atomic does.
void Edge::note_tied_atomics(const Judge& judge) {
  for (const Stream& stream : streams_) {
    for (const Posted* posted : stream) {
      const Event& event = posted->event;
      if (!reads(event) || event.kind == EventKind::load || event.from != kNoTag) continue;
      if (!has_supplier(event) || !judge.may_hold(event)) continue;
      const bool side_matters = any_write(
          [&](const Event& write) { return overlap(write, event) && !supplies(write, event); });
      if (side_matters) {
        tied_.insert({first_word(event), last_word(event)});
      }
    }
  }
}

// An event that fails in its own right, rather than one that waits for another that is stuck.
const Event& Edge::culprit() const {
  for (const Stream& stream : streams_) {
    const Event& next = stream.front()->event;
    const auto has_retired = [&](const Event& perform) {
      return perform.core == next.core && std::ranges::none_of(stream, [&](const Posted* posted) {
               const Event& store = posted->event;
               return store.kind == EventKind::store && store.address == perform.address &&
                      store.written == perform.written;
             });
    };
    const bool may_await_own_store =
        next.kind != EventKind::load && std::ranges::any_of(performs_, has_retired, &Posted::event);
    if (!may_await_own_store && !has_supplier(next)) return next;
  }
  return performs_.empty() ? streams_.front().front()->event : performs_.front()->event;
}

template <class Predicate>
bool Edge::any_instruction(Predicate predicate) const {
  return std::ranges::any_of(streams_, [&](const Stream& stream) {
    return std::ranges::any_of(stream, predicate, &Posted::event);
  });
}

template <class Predicate>
bool Edge::any_write(Predicate predicate) const {
  return std::ranges::any_of(performs_, predicate, &Posted::event) ||
         any_instruction([&](const Event& event) { return writes(event) && predicate(event); });
}

unsigned Edge::harm_of(const Event& write) const {
  unsigned harm = 0;
  any_instruction([&](const Event& other) {
    // What follows an atomic in its own core cannot go first anyway.
    if (other.core == write.core && write.kind != EventKind::perform) return false;
    if (!overlap(write, other)) return false;
    if (is_successful_sc(other) && other.core != write.core) harm = kSpoils;
    if (reads(other) && !supplies(write, other)) {
      const bool comes_again =
          any_write([&](const Event& later) { return supplies(later, other); });
      harm = comes_again ? kMaySpoil : kSpoils;
    }
    return harm == kSpoils;
  });
  return harm;
}

// Two atomics on one address that no order allows, such as two SCs that both succeed.
bool Edge::exclude_each_other(const Event& a, const Event& b) const {
  const auto is_atomic_write = [](const Event& e) {
    return writes(e) && e.kind != EventKind::perform;
  };
  return is_atomic_write(a) && is_atomic_write(b) && a.address == b.address && a.size == b.size &&
         !supplies(a, b) && !supplies(b, a) && !any_write([&](const Event& third) {
           return &third != &a && &third != &b && overlap(third, a);
         });
}

bool Edge::is_awaited(const Event& write) const {
  return std::ranges::any_of(streams_, [&](const Stream& stream) {
    const Event& next = stream.front()->event;
    return (next.core == write.core && next.kind != EventKind::load) || supplies(write, next);
  });
}

bool Edge::has_supplier(const Event& read) const {
  return any_write(
      [&](const Event& write) { return write.core != read.core && supplies(write, read); });
}

}  // namespace i2e::library
