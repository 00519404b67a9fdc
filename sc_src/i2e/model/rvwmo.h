#pragma once

// RVWMO's preserved program order, rule by rule as the RISC-V manual numbers them, and Ztso.

#include <array>
#include <cstdint>
#include <string_view>

#include "i2e/base/ordering.h"
#include "i2e/model/model_name.h"

namespace i2e::rvwmo {

using Rule = std::uint8_t;  // 1 to 13

// Why the first access precedes the second.
constexpr std::string_view meaning_of(Rule rule) {
  constexpr std::array kMeanings = {
      "a store follows each access that overlaps it",
      "two loads of a byte see its writes in order",
      "a load cannot take an AMO's or SC's value early",
      "a fence orders them",
      "the first is an acquire",
      "the second is a release",
      "both are RCsc",
      "an SC follows its LR, and what that read",
      "address dependency",
      "data dependency",
      "control dependency",
      "the load cannot pass a store to its bytes that depends on the first",
      "an address between them depends on the first"};
  return kMeanings[rule - 1];
}

// Takes one hart's instructions in program order, and says what must precede each access in the
// global memory order. `Graph` keeps the answer in its own terms:
//   Set                  some earlier accesses; none by default
//   Pool                 a Set that grows, by add(pool, set), and is read by all(pool)
//   barrier(set, set)    both, as the fence at hand passes them on
//   order(set, rule)     they precede the access at hand
template <class Graph>
class PreservedOrder {
 public:
  using Set = typename Graph::Set;
  using Pool = typename Graph::Pool;

  struct Access {
    bool is_load = false;
    bool is_store = false;   // an AMO is both
    bool is_atomic = false;  // an AMO, an LR or an SC
    bool is_paired = false;  // an SC, with the last LR
    bool is_idle = false;    // an amocas that failed: an AMO, though it writes nothing
    bool is_joined = false;  // a later element of one instruction
    Ordering ordering;
    Set address = {};  // what its address depends on
    Set data = {};
  };

  // What the hart has done to some bytes, which each access covers whole or not at all.
  struct Place {
    Pool accesses = {};  // from the last store on
    Set store = {};
    bool store_is_atomic = false;
    Set store_address = {};
    Set store_data = {};
  };

  PreservedOrder(Graph& graph, Model model) : graph_(graph), is_tso_(model == Model::ztso) {}

  // For an access, call order(), then order_at() and record_at() for each place, then record().
  // The elements of an instruction are in no order, so their record() waits for the last of them.
  void order(const Access& b) {
    if (b.is_load) rule(4, fenced_from_loads_);
    if (b.is_store) rule(4, fenced_from_stores_);
    rule(5, acquires_);
    if (is_release(b)) rule(6, loads_), rule(6, stores_);
    if (is_rcsc(b)) rule(7, rcsc_);
    if (b.is_paired) rule(8, reserved_);
    graph_.order(b.address, 9);
    graph_.order(b.data, 10);
    if (b.is_store) rule(11, branched_on_);
    if (b.is_store) rule(13, addressed_by_);
    if (is_lr(b)) graph_.clear(reserved_);
  }

  // Rule 2 depends on the values read, so each user checks it with the load value axiom: of two
  // loads of a byte with no store between them, the later never sees an earlier write.
  //
  // Rules 3 and 12 speak of a load that returns the last store's value. One that returns another
  // follows that store in the global memory order, so they hold for it too.
  void order_at(const Access& b, Place& place) {
    if (b.is_store) return rule(1, place.accesses);
    if (place.store_is_atomic) graph_.order(place.store, 3);
    graph_.order(place.store_address, 12);
    graph_.order(place.store_data, 12);
  }

  void record_at(const Access& a, Place& place, Set self) {
    if (a.is_store && !a.is_idle) {
      graph_.clear(place.accesses);
      place.store = self;
      place.store_is_atomic = a.is_atomic;
      place.store_address = a.address;
      place.store_data = a.data;
    }
    graph_.add(place.accesses, self);
    // By the atomicity axiom.
    if (is_lr(a)) graph_.add(reserved_, place.store);
  }

  // An access that follows all of a pool can stand for it.
  void record(const Access& a, Set self) {
    if (a.is_load) graph_.add(loads_, self);
    if (a.is_store && is_release(a) && !a.is_joined) graph_.clear(stores_);
    if (a.is_store) graph_.add(stores_, self);
    if (is_acquire(a) && !a.is_joined) graph_.clear(acquires_);
    if (is_acquire(a)) graph_.add(acquires_, self);
    if (is_rcsc(a)) graph_.clear(rcsc_), graph_.add(rcsc_, self);
    if (is_lr(a)) graph_.add(reserved_, self);
    graph_.add(addressed_by_, a.address);
  }

  void branch(Set condition) { graph_.add(branched_on_, condition); }

  void fence(Ordering sets) {
    if (sets.tso) fence(Ordering::kR, Ordering::kRW);
    sets.tso ? fence(Ordering::kW, Ordering::kW) : fence(sets.pred, sets.succ);
  }
  Set fence(std::uint8_t pred, std::uint8_t succ, Set also = {}) {
    const Set earlier = graph_.barrier((pred & Ordering::kR) != 0 ? graph_.all(loads_) : Set(),
                                       (pred & Ordering::kW) != 0 ? graph_.all(stores_) : also);
    if ((succ & Ordering::kR) != 0) graph_.add(fenced_from_loads_, earlier);
    if ((succ & Ordering::kW) != 0) graph_.add(fenced_from_stores_, earlier);
    return earlier;
  }

  // The fences of I²E order what they do in WMM, so that the two in turn are a full fence.
  void commit() { committed_ = fence(Ordering::kRW, Ordering::kW); }
  void reconcile() { fence(Ordering::kR, Ordering::kRW, committed_); }

 private:
  void rule(Rule number, Pool& earlier) { graph_.order(graph_.all(earlier), number); }

  static bool is_lr(const Access& a) { return a.is_atomic && !a.is_store; }
  // Under Ztso every load is an acquire and every store a release, both RCpc.
  bool is_acquire(const Access& a) const { return a.ordering.acquire || (is_tso_ && a.is_load); }
  bool is_release(const Access& a) const {
    return a.ordering.release || (is_tso_ && a.is_store && !a.is_idle);
  }
  static bool is_rcsc(const Access& a) {
    return a.ordering.is_annotated() && (a.is_atomic || a.ordering.rcsc);
  }

  Graph& graph_;
  bool is_tso_;
  Pool loads_ = {};
  Pool stores_ = {};
  Pool fenced_from_loads_ = {};
  Pool fenced_from_stores_ = {};
  Pool acquires_ = {};
  Pool rcsc_ = {};
  Pool reserved_ = {};
  Pool branched_on_ = {};
  Pool addressed_by_ = {};
  Set committed_ = {};
};

}  // namespace i2e::rvwmo
