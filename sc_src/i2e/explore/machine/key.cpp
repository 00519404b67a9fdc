#include <algorithm>

#include "i2e/explore/machine/state.h"

namespace i2e::explore {
namespace {

class Encoder {
 public:
  Encoder(const MachineRules& rules, const MachineState& state, std::vector<std::uint8_t>& key)
      : state_(state), key_(key), tags_matter_(rules.machine() != Machine::hmb) {
    key_.clear();
    tags().clear();
    add(state.stray.has_value());
    for (const Location& location : rules.program().locations) {
      const Memory::Doubleword& word = state.ccm.memory().around(location.address);
      add(word.value);
      if (!tags_matter_) continue;
      add(word.has_tag);
      for (const Slot lane : each(word.has_tag)) add(rename(word.tags[lane]));
    }
    for (CoreId core = 0; core < state.cores.size(); ++core) add_core(core);
    for (const Segment& segment : state.segments) add_segment(segment);
  }

 private:
  static std::vector<Tag>& tags() {
    thread_local std::vector<Tag> seen;
    return seen;
  }

  // Seven bits a byte, since most words are small.
  void add(Word word) {
    for (; word > 0x7f; word >>= 7) key_.push_back(word | 0x80);
    key_.push_back(word);
  }

  // Only equality of tags matters, and loops would make their numbers grow for ever.
  Word rename(Tag tag) {
    if (!tags_matter_ || tag == kNoTag) return 0;
    const std::size_t index = std::ranges::find(tags(), tag) - tags().begin();
    if (index == tags().size()) tags().push_back(tag);
    return index + 1;
  }

  Word age_of(CoreId core, Slot slot) const {
    const Rob& rob = state_.cores[core].rob;
    return (slot + rob.entries.size() - rob.head()) % rob.entries.size();
  }

  void add_core(CoreId id) {
    const auto& [rob, queue, buffer] = state_.cores[id];
    add(rob.pcr);
    add(std::popcount(rob.live) << 3 | rob.head_requested << 2 | rob.reserved << 1 |
        buffer.holds_request());
    // What memory still holds after the core has given a reservation up has no effect.
    if (rob.reserved) {
      add(rob.reserved_address);
      add(rob.reserved_size);
      const Extent held = state_.ccm.memory().reservation(id);
      add(held.doubleword());
      add(held.lanes());
    }
    for (const Word value : rob.rf) add(value);
    for (Mask rest = rob.live; rest != 0;) {
      const Slot slot = rob.ring.oldest(rest);
      rest &= ~bit(slot);
      const RobEntry& entry = rob.entries[slot];
      add(Word{entry.pc} << 5 | has(rob.valued, slot) << 4 | has(rob.done, slot) << 3 |
          has(rob.unexecuted, slot) << 2 | has(queue.in_flight(), slot) << 1 |
          has(queue.replaying(), slot));
      if (has(rob.valued, slot)) add(entry.result);
      const Kind kind = entry.ins->kind;
      if (has(rob.done, slot) && is_access(kind)) add(rename(entry.tag));
    }
    Mask filtered = 0;
    for (const Slot slot : each(queue.lf())) filtered |= bit(age_of(id, slot));
    add(filtered);

    add(buffer.size());
    for (const Request& store : buffer.stores()) {
      add_request(store);
      add(has(buffer.drainable(), store.slot));
    }
    add(std::popcount(state_.ccm.waiting(id)));
    for (const Slot entry : each(state_.ccm.waiting(id))) add_request(state_.ccm.at(id, entry));
  }

  void add_request(const Request& request) {
    add((request.core << 2 | std::countr_zero(request.size)) << 3 |
        static_cast<unsigned>(request.kind));
    add(request.address);
    if (request.kind == Kind::load) add(age_of(request.core, request.slot));
    if (request.kind == Kind::store) {
      add(request.data);
      add(rename(request.tag));
    }
  }

  // Between two Commits, HMB-Reorder leads from any order of the addresses to any other.
  void add_segment(const Segment& segment) {
    thread_local std::vector<const Request*> sorted;
    sorted.clear();
    for (const Request& request : segment.requests()) {
      auto place = sorted.end();
      while (request.kind != Kind::commit && place != sorted.begin() &&
             place[-1]->kind != Kind::commit && place[-1]->address > request.address &&
             !place[-1]->bytes().overlaps(request.bytes())) {
        --place;
      }
      sorted.insert(place, &request);
    }
    add(sorted.size());
    for (const Request* request : sorted) add_request(*request);
  }

  const MachineState& state_;
  std::vector<std::uint8_t>& key_;
  bool tags_matter_;
};

}  // namespace

void encode(const MachineRules& rules, const MachineState& state, std::vector<std::uint8_t>& key) {
  const Encoder encoder(rules, state, key);
}

}  // namespace i2e::explore
