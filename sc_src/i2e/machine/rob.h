#pragma once

#include <array>
#include <vector>

#include "i2e/machine/message.h"
#include "i2e/program/program.h"

namespace i2e {

struct RobEntry {
  const Instruction* ins = nullptr;
  Pc pc = 0;
  Pc npc = 0;                         // predicted until the instruction executes
  std::array<Word, 3> operand = {};   // of rs1, rs2 and rs3, once known
  std::array<Slot, 3> producer = {};  // kNoSlot once the operand is known
  Origin origin = Origin::memory;     // of a load's value
  bool bypassed = false;              // a load that took its value from the ROB
  Mask consumers = 0;                 // may hold slots that were flushed since
  Word result = 0;                    // for rd; a prediction until the entry is done
  Word read = 0;                      // what a load returned, before extension
  Tag tag = kNoTag;                   // of what it writes; for a load, of what it read

  Word left() const { return operand[0] + ins->imm1; }
  Word right() const { return operand[1] + ins->imm2; }
  Extent bytes() const { return {left(), ins->size}; }
};

// The data flow of one core: pcr, rf and the reorder buffer. Memory order is LoadQueue's job.
struct Rob {
  void reset(const Thread& program, CoreId id, unsigned size);

  bool full() const { return live == first_slots(entries.size()); }
  Slot head() const { return ring.head; }
  Pc code_size() const { return static_cast<Pc>(thread->code.size()); }

  // Enqueues the instruction at pcr and reads the operands that are ready.
  Slot enq(Pc npc);
  // Hands an entry's result, computed or predicted, to the entries that wait for it.
  void publish(Slot slot, Word result);
  // Removes the commit slot and updates rf.
  void deq();
  // Removes `victims`, the youngest entries, and fetches from `pc` again.
  void flush(Mask victims, Pc pc);

  const Thread* thread = nullptr;
  CoreId core = 0;
  Pc pcr = 0;
  Ring ring;
  Slot tail = 0;
  std::vector<RobEntry> entries;
  std::vector<Word> rf;
  std::array<Slot, kMaxRegisters> writer = {};  // the youngest entry that writes each register

  Mask live = 0;
  Mask blocked = 0;     // lacks an operand
  Mask unexecuted = 0;  // has NmEx, LdAddr or StEx ahead of it
  Mask valued = 0;      // has a result, if only a predicted one
  Mask done = 0;
  bool head_requested = false;  // the Commit or atomic in the commit slot awaits its response

  // The core's half of its reservation, with which an SC can fail without asking memory.
  bool reserved = false;
  std::uint8_t reserved_size = 0;
  Addr reserved_address = 0;

  bool reports_sizes = false;

  std::uint64_t writes_decoded = 0;

 private:
  Slot after(Slot slot) const { return slot + 1U == entries.size() ? 0 : slot + 1; }
};

}  // namespace i2e
