#pragma once

// A trace as the black-box checker sees it: operations that name each other by index.

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "i2e/base/ordering.h"
#include "i2e/base/types.h"
#include "i2e/model/model_name.h"

namespace i2e::black_box {

using Id = std::uint32_t;
inline constexpr Id kNone = ~Id{0};
inline constexpr Id kMaxOps = Id{1} << 26;

enum class OpKind : std::uint8_t {
  initial,  // a cell's first value, as a write by no core
  store,
  sc,
  amo,
  load,
  lr,
  final,  // a cell's last value, as a read by no core
  commit,
  reconcile,
  failed_sc,
  join,  // a non-memory instruction that merges dependencies
  fence,
  branch,
};

// An access that overlaps another in part is split into pieces, an Op for each cell.
struct Op {
  OpKind kind = OpKind::initial;
  std::uint8_t size = 0;
  CoreId core = 0;
  Id cell = kNone;
  // The write that a read saw, or the LR of an SC. A read without one may see anything.
  Id source = kNone;
  Ordering ordering;
  bool is_scattered : 1 = false;  // its bytes take effect one by one, in any order
  bool is_unknown : 1 = false;    // what it read
  bool is_unjudged : 1 = false;   // it may have read a write that is not in the trace
  bool has_choice : 1 = false;
  bool is_joined : 1 = false;  // as in Event
  bool is_failed_cas : 1 = false;

  bool is_judged() const { return has_choice || source != kNone; }
  bool writes() const { return kind <= OpKind::amo; }
  bool reads() const { return kind >= OpKind::amo && kind <= OpKind::final; }
  bool is_fence() const { return kind == OpKind::commit || kind == OpKind::reconcile; }
  bool has_core() const { return kind != OpKind::initial && kind != OpKind::final; }
};

// The operations whose results an operation takes, or kNone. Under RVWMO an access has two: that of
// its address, and that of its data.
using Operands = std::array<Id, 4>;
inline constexpr Operands kNoOperands = {kNone, kNone, kNone, kNone};

// A read whose value several writes could have given.
struct Choice {
  Id read = kNone;
  Id group = kNone;  // kNone: any write
  // Where a cell's first value is unknown: which of the candidates this read would make it.
  Id as_initial = kNone;
};

struct Trace {
  Model model = Model::sc;
  std::vector<Op> ops;                  // each core's in program order
  std::vector<Id> initial;              // for each cell
  std::vector<Operands> operands;       // for each op, or empty where nothing has any
  std::vector<std::vector<Id>> groups;  // of writes that a read cannot tell apart, ascending
  std::vector<Choice> choices;          // ascending
  std::vector<Id> origins;              // in a part, each op's index in the whole trace
  std::vector<Id> wholes;               // equal for the pieces of an access; empty if none is split
  std::vector<std::array<Id, 2>> performed;  // stores that wrote memory in this order

  bool is_same_access(Id a, Id b) const {
    return a == b || (!wholes.empty() && wholes[a] == wholes[b]);
  }
  Id origin(Id op) const { return origins.empty() ? op : origins[op]; }

  // No model lets a core read a write that it has yet to make.
  bool could_see(Id read, Id write) const {
    return write < read || !ops[read].has_core() || !ops[write].has_core() ||
           ops[write].core != ops[read].core;
  }
};

// The operations of the cores, core after core.
std::vector<Id> sorted_by_core(const std::vector<Op>& ops);
// For each access, its core's last earlier write to its cell, or kNone.
std::vector<Id> own_previous_writes(const Trace& trace);
// Whether the trace lists all of one core's operations before any of the next.
bool goes_core_by_core(const std::vector<Op>& ops);

// The trace with only `kept`, which ascends, and their cells' initial values. A read that loses a
// write it could have seen may then see anything, so the part is allowed wherever the whole is.
Trace part_of(const Trace& trace, std::span<const Id> kept);

// Counts steps rather than time, so that a verdict is the same on every machine.
class Budget {
 public:
  explicit Budget(std::uint64_t steps) : steps_(steps) {}

  void spend(std::uint64_t steps) { spent_ += steps; }
  bool is_spent() const { return spent_ > steps_; }
  std::uint64_t left() const { return is_spent() ? 0 : steps_ - spent_; }
  std::uint64_t spent() const { return spent_; }

 private:
  std::uint64_t steps_;
  std::uint64_t spent_ = 0;
};

struct Outcome {
  enum class Answer : std::uint8_t { allowed, forbidden, unknown };

  Answer answer = Answer::allowed;
  std::vector<Id> culprits;    // ascending: a part of the trace that is forbidden by itself
  Id stuck = kNone;            // the read at which a search among repeated values ended
  bool rests_on_past = false;  // the culprits only show where: the proof takes all that came before

  bool is_forbidden() const { return answer == Answer::forbidden; }
};

}  // namespace i2e::black_box
