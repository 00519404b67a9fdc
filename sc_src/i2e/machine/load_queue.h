#pragma once

#include <vector>

#include "i2e/machine/ordering_logic.h"

namespace i2e {

// The ex states of loads, the lf filter, and the searches of the paper's table of ROB methods.
class LoadQueue final : public OrderingLogic {
 public:
  void reset(Machine machine, unsigned rob_size) override;
  void allocate(Slot slot, Kind kind) override;
  void retire(Slot slot, Slot next_head) override;
  void flush(Mask victims) override;
  void load_address(Slot slot, Extent bytes) override;
  Kill store_executed(Slot slot, Extent bytes, Word data, Tag tag) override;
  Mask issuable() override;
  Issue issue(Slot slot) override;
  Arrival respond(Slot slot, Tag from) override;
  Kill atomic_conflict(Slot slot, Extent bytes) override;
  Kill atomic_read(Slot slot, Extent bytes, Tag from) override;
  bool mispredicted(Word predicted, Word result) override { return predicted != result; }

  Mask in_flight() const { return exe_ | re_ex_; }
  Mask replaying() const { return re_ex_; }
  Mask lf() const { return lf_; }

 private:
  struct Entry {
    Extent bytes;
    Word data = 0;  // in its place in the doubleword
    Tag tag = kNoTag;
  };

  // The slots that are older than every member of the set.
  Mask ahead_of(Mask set) const;
  Mask overlapping(Mask candidates, Extent bytes) const;
  // The loads of these bytes among `candidates` that follow `slot`, with no store to any of their
  // own bytes in between.
  Mask loads_after(Slot slot, Extent bytes, Mask candidates) const;

  void follow(Slot store, Mask loads);

  // The youngest older store to any of the load's bytes, the Reconcile that stalls it, or kNoSlot
  // for neither.
  Slot find_bypass(Slot slot) const;
  Mask find_affected_ld(Slot slot, Extent bytes) const;
  Slot find_stale_ld(Slot slot, Extent bytes, Tag from) const;
  Kill kill_or_replay(Mask affected);

  std::vector<Entry> entries_;
  Ring ring_;
  bool issues_in_order_ = false;  // OOO^S orders loads of one address as they are sent
  Mask reconciles_ = 0;
  Mask stores_ = 0;  // executed ones
  Mask idle_ = 0;    // loads with an address
  Mask exe_ = 0;
  Mask re_ex_ = 0;
  Mask done_ = 0;
  Mask lf_ = 0;
  Mask fed_ = 0;      // loads for which findBypass gives a store
  Mask partial_ = 0;  // those of them that it does not cover, which wait until it has retired
};

inline void LoadQueue::allocate(Slot slot, Kind kind) {
  if (kind == Kind::reconcile) reconciles_ |= bit(slot);
}

// Neither a Reconcile nor lf holds back a load that an intervening store can answer.
inline Mask LoadQueue::issuable() {
  return idle_ & ~(fed_ & partial_) & (fed_ | (ahead_of(reconciles_) & ~lf_));
}

inline Mask LoadQueue::ahead_of(Mask set) const {
  return set == 0 ? ~Mask{0} : ring_.older_than(ring_.oldest(set));
}

}  // namespace i2e
