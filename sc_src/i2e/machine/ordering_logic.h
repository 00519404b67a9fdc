#pragma once

#include "i2e/machine/machine_name.h"
#include "i2e/machine/message.h"

namespace i2e {

// What a search of the younger loads did to them.
struct Kill {
  Slot slot = kNoSlot;    // a finished load with a wrong value: the core must flush from it
  bool replayed = false;  // some load in flight went to ReEx

  bool operator==(const Kill&) const = default;
};

// A load either took its value from an older store in the ROB, or must now be sent to memory.
struct Issue {
  bool bypassed = false;
  Word value = 0;
  Tag from = kNoTag;
  Kill kill;

  bool operator==(const Issue&) const = default;
};

struct Arrival {
  enum Fate : std::uint8_t { filtered, replay, accepted };
  Fate fate = accepted;
  Kill kill;

  bool operator==(const Arrival&) const = default;
};

// The part of a core that orders its memory accesses, indexed by ROB slot. LoadQueue is the paper's
// version; RTL can stand in for it.
class OrderingLogic {
 public:
  virtual ~OrderingLogic() = default;

  virtual void reset(Machine machine, unsigned rob_size) = 0;

  // Called for loads, stores and Reconciles as they are fetched.
  virtual void allocate(Slot slot, Kind kind) = 0;
  // Called for every instruction as it leaves the commit slot.
  virtual void retire(Slot slot, Slot next_head) = 0;
  virtual void flush(Mask victims) = 0;

  virtual void load_address(Slot slot, Extent bytes) = 0;
  virtual Kill store_executed(Slot slot, Extent bytes, Word data, Tag tag) = 0;

  // The loads for which LdBypass or LdReq may fire.
  virtual Mask issuable() = 0;
  virtual Issue issue(Slot slot) = 0;
  virtual Arrival respond(Slot slot, Tag from) = 0;

  // The atomic in the commit slot overtakes the younger loads of its bytes, as a store does.
  virtual Kill atomic_conflict(Slot slot, Extent bytes) = 0;
  // The LR in the commit slot has read the store `from`.
  virtual Kill atomic_read(Slot slot, Extent bytes, Tag from) = 0;

  // What ran ahead on a predicted result must be flushed.
  virtual bool mispredicted(Word predicted, Word result) = 0;
};

}  // namespace i2e
