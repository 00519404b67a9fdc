#pragma once

#include <array>
#include <vector>

#include "i2e/explore/model/operands.h"
#include "i2e/program/litmus_test.h"

namespace i2e::model {

// What a thread may still do from one pc on, over all paths. Every set errs on the large side.
struct Future {
  RegisterSet live_values = 0;
  RegisterSet live_stamps = 0;  // whose timestamp may reach the address of a load
  CellSet reads = 0;
  CellSet writes = 0;
  CellSet fresh_reads = 0;  // by an atomic or after a Reconcile, which today's ib cannot serve
  CellSet timed_loads = 0;  // under WMM-D, by a load whose address may have a timestamp
  // At [n], the cells that may be loaded more than n times before the ib drops them.
  std::array<CellSet, 4> stale_loads = {};
  bool needs_reservation = false;

  // A core's timestamps matter to nothing but its own timed loads.
  bool is_timed() const { return timed_loads != 0; }
  void merge(const Future& other);
  bool operator==(const Future&) const = default;
};

// What can be told of a test's threads without running them.
class Foresight {
 public:
  Foresight(const LitmusTest& test, bool has_timestamps);

  const Future& future(CoreId core, Pc pc) const { return threads_[core].futures[pc]; }
  const Operands& operands(CoreId core, Pc pc) const { return threads_[core].operands[pc]; }
  bool has_loops() const { return has_loops_; }
  bool has_timed_loads() const { return has_timed_loads_; }
  bool may_stray() const { return may_stray_; }

 private:
  struct ThreadFacts {
    std::vector<Operands> operands;
    std::vector<Future> futures;  // one more than there are instructions
  };

  void look_ahead(const std::vector<Instruction>& code, bool has_timestamps, ThreadFacts& facts);

  std::vector<ThreadFacts> threads_;
  bool has_loops_ = false;
  bool has_timed_loads_ = false;
  bool may_stray_ = false;
};

}  // namespace i2e::model
