#pragma once

#include <array>

#include "i2e/machine/ordering_logic.h"
#include "rtl/rtl_model.h"

namespace i2e {

// The pins of a load queue, as the rules of a core see them. The core first drives an access, and
// fires its rule once the block has taken it; the rule then gets the answer that is on the pins.
// What a rule tells the block waits for the next cycle.
class LoadQueuePins final : public OrderingLogic {
 public:
  struct Access {
    enum Type : std::uint8_t { load, store, issue, respond, atomic, reserve, none };

    Type type = none;
    Slot slot = 0;
    std::uint8_t size = 8;
    Addr address = 0;
    Word data = 0;
    Tag tag = kNoTag;
  };

  explicit LoadQueuePins(RtlModel rtl);

  const RtlModel& model() const { return rtl_; }
  unsigned depth() const { return issuable_.bits(); }

  bool flushes() const { return flush_ != 0; }
  bool has_new_reconcile() const { return new_reconcile_ != kNoSlot; }
  // The block has an entry for the instruction in this slot, or is about to have one.
  bool knows(Slot slot) const { return has(known_, slot); }
  bool may_retire(Slot slot) const { return slot != new_reconcile_; }
  // Loads and stores that were fetched after a flush of which the block has not heard yet.
  Mask too_young() const { return too_young_; }

  // Also drives the flush and the Reconcile that have come up since the last cycle.
  void drive(const Access& access, Slot head, bool retires);
  void expect_result(Word predicted, Word result) const;
  // Between the settling and the rules. True if the block takes the access.
  bool take_answer();
  // After the rules. If they flushed the load that this cycle issues, the block hears of it at
  // once.
  bool flush_with_issue();
  void rise();

  void reset(Machine machine, unsigned rob_size) override;
  void allocate(Slot slot, Kind kind) override;
  void retire(Slot slot, Slot /*next_head*/) override { known_ &= ~bit(slot); }
  void flush(Mask victims) override;
  void load_address(Slot slot, Extent /*bytes*/) override { known_ |= bit(slot); }
  Kill store_executed(Slot slot, Extent bytes, Word data, Tag tag) override;
  Mask issuable() override { return issuable_.get() & ~flush_; }
  Issue issue(Slot slot) override;
  Arrival respond(Slot slot, Tag from) override;
  Kill atomic_conflict(Slot /*slot*/, Extent /*bytes*/) override { return kill_; }
  Kill atomic_read(Slot /*slot*/, Extent /*bytes*/, Tag /*from*/) override { return kill_; }
  bool mispredicted(Word predicted, Word result) override;

 private:
  RtlModel rtl_;
  std::array<Signal, Access::none + 1> strobes_;
  Signal check_at_issue_, head_, retire_, flush_pin_, reconcile_, reconcile_slot_;
  Signal ready_, slot_, address_, size_, data_, tag_, issuable_;
  Signal bypassed_, value_, from_, filtered_, reissue_, kill_pin_, kill_slot_, replayed_;
  Signal predicted_, result_, mispredicted_;

  Access::Type driven_ = Access::none;
  Slot issued_ = kNoSlot;  // in this cycle
  Kill kill_;
  Mask known_ = 0;
  Mask flush_ = 0;
  Mask too_young_ = 0;
  Slot new_reconcile_ = kNoSlot;
};

}  // namespace i2e
