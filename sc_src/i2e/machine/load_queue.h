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
  void load_address(Slot slot, Addr address) override;
  Kill store_executed(Slot slot, Addr address, Word data, Tag tag) override;
  Mask issuable() override;
  Issue issue(Slot slot) override;
  Arrival respond(Slot slot, Tag from) override;
  Kill atomic_conflict(Slot slot, Addr address) override;
  Kill atomic_read(Slot slot, Addr address, Tag from) override;
  bool mispredicted(Word predicted, Word result) override { return predicted != result; }

  Mask in_flight() const { return exe_ | re_ex_; }
  Mask replaying() const { return re_ex_; }
  Mask lf() const { return lf_; }

 private:
  struct Entry {
    Addr address = 0;
    Word data = 0;
    Tag tag = kNoTag;
  };

  // The slots that are older than every member of the set.
  Mask ahead_of(Mask set) const;
  Mask matching(Mask candidates, Addr address) const;
  // The loads among `candidates` that follow `slot` and precede the next store to `address`.
  Mask loads_after(Slot slot, Addr address, Mask candidates) const;

  // The store that forwards to the load, the Reconcile that stalls it, or kNoSlot for neither.
  Slot find_bypass(Slot slot) const;
  Mask find_affected_ld(Slot slot, Addr address) const;
  Slot find_stale_ld(Slot slot, Addr address, Tag from) const;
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
  Mask fed_ = 0;  // loads for which findBypass gives a store
};

}  // namespace i2e
