#pragma once

#include "i2e/model/state.h"

namespace i2e::model {

// One processor's sb or ib within a state, with the paper's methods. A change to any buffer moves
// the entries of all.
class Buffer {
 public:
  Buffer(const Layout& layout, State& state, CoreId core, BufferKind kind)
      : layout_(layout), state_(state), core_(static_cast<std::uint8_t>(core)), kind_(kind) {}

  bool holds(const Entry& entry) const { return entry.core == core_ && entry.buffer == kind_; }
  bool holds(const Entry& entry, Cell a) const { return holds(entry) && entry.cell == a; }

  bool empty() const { return oldest() == nullptr; }
  bool exist(Cell a) const { return oldest(a) != nullptr; }
  // The first entry; in a TSO store buffer that is the oldest of all.
  const Entry* oldest() const {
    return find([&](const Entry& entry) { return holds(entry); });
  }
  const Entry* oldest(Cell a) const {
    return find([&](const Entry& entry) { return holds(entry, a); });
  }
  const Entry* youngest(Cell a) const {
    const Entry* found = nullptr;
    for (const Entry& entry : layout_.entries(state_)) {
      if (holds(entry, a)) found = &entry;
    }
    return found;
  }
  bool has_tag_of(const Entry& store) const {
    return find([&](const Entry& e) { return holds(e) && e.has_tag_of(store); }) != nullptr;
  }

  void enq(Cell a, Word value, std::uint16_t first = 0, std::uint16_t second = 0) {
    layout_.insert(state_, Entry{value, core_, kind_, 0, a, first, second});
  }
  void remove_oldest(Cell a) {
    const Entry* entry = oldest(a);
    layout_.erase(state_, entry, entry + 1);
  }
  // The next three are for an ib, whose entries for one address lie together.
  void remove_older(const Entry& entry) { layout_.erase(state_, oldest(entry.cell), &entry); }
  void remove_addr(Cell a) {
    remove_run([&](const Entry& entry) { return holds(entry, a); });
  }
  void clear() {
    remove_run([&](const Entry& entry) { return holds(entry); });
  }

 private:
  template <class Predicate>
  const Entry* find(Predicate predicate) const {
    for (const Entry& entry : layout_.entries(state_)) {
      if (predicate(entry)) return &entry;
    }
    return nullptr;
  }

  template <class Predicate>
  void remove_run(Predicate predicate) {
    const Entry* const first = find(predicate);
    if (first == nullptr) return;
    const auto entries = layout_.entries(state_);
    const Entry* last = first;
    while (last != entries.data() + entries.size() && predicate(*last)) ++last;
    layout_.erase(state_, first, last);
  }

  const Layout& layout_;
  State& state_;
  std::uint8_t core_;
  BufferKind kind_;
};

}  // namespace i2e::model
