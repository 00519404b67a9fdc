#include "rtl/load_queue_pins.h"

#include <utility>

#include "rtl/adapters.h"

namespace i2e {

LoadQueuePins::LoadQueuePins(RtlModel rtl)
    : rtl_(std::move(rtl)),
      strobes_{rtl_.input("load_i"),    rtl_.input("store_i"),  rtl_.input("issue_i"),
               rtl_.input("respond_i"), rtl_.input("atomic_i"), rtl_.input("reserve_i")},
      check_at_issue_(rtl_.input("check_at_issue_i")),
      head_(rtl_.input("head_i", RtlModel::kAnyWidth)),
      retire_(rtl_.input("retire_i")),
      flush_pin_(rtl_.input("flush_i", RtlModel::kAnyWidth)),
      reconcile_(rtl_.input("reconcile_i")),
      reconcile_slot_(rtl_.input("reconcile_slot_i", head_.bits())),
      ready_(rtl_.output("access_ready_o")),
      slot_(rtl_.input("slot_i", head_.bits())),
      address_(rtl_.input("address_i", 64)),
      size_(rtl_.input("size_i", 4)),
      data_(rtl_.input("data_i", 64)),
      tag_(rtl_.input("tag_i", 64)),
      issuable_(rtl_.output("issuable_o", flush_pin_.bits())),
      bypassed_(rtl_.output("bypassed_o")),
      value_(rtl_.output("value_o", 64)),
      from_(rtl_.output("from_o", 64)),
      filtered_(rtl_.output("filtered_o")),
      reissue_(rtl_.output("reissue_o")),
      kill_pin_(rtl_.output("kill_o")),
      kill_slot_(rtl_.output("kill_slot_o", head_.bits())),
      replayed_(rtl_.output("replayed_o")),
      predicted_(rtl_.input("predicted_i", 64)),
      result_(rtl_.input("result_i", 64)),
      mispredicted_(rtl_.output("mispredicted_o")) {
  if (depth() > kMaxSlots || std::cmp_less(head_.bits(), std::bit_width(depth() - 1))) {
    rtl_.refuse("a load queue has at most 64 entries, and head_i must be able to name each");
  }
}

void LoadQueuePins::reset(Machine machine, unsigned /*rob_size*/) {
  known_ = flush_ = too_young_ = 0;
  new_reconcile_ = kNoSlot;
  check_at_issue_.set(machine == Machine::hmb);
  drive({}, 0, false);
  rtl_.reset();
}

void LoadQueuePins::drive(const Access& access, Slot head, bool retires) {
  strobes_[std::exchange(driven_, access.type)].set(0);
  if (access.type != Access::none) {
    strobes_[access.type].set(1);
    slot_.set(access.slot);
    address_.set(access.address);
    size_.set(access.size);
    data_.set(access.data);
    tag_.set(access.tag);
  }
  head_.set(head);
  retire_.set(retires);
  flush_pin_.set(flush_);
  reconcile_.set(has_new_reconcile());
  if (has_new_reconcile()) reconcile_slot_.set(new_reconcile_);
}

void LoadQueuePins::expect_result(Word predicted, Word result) const {
  predicted_.set(predicted);
  result_.set(result);
}

bool LoadQueuePins::take_answer() {
  // The core has already done this cycle's flush, and may have filled those slots again.
  const Slot victim = kill_slot_.get() % kMaxSlots;
  kill_ = {kill_pin_.is_high() && !has(flush_, victim) ? victim : kNoSlot, replayed_.is_high()};
  flush_ = too_young_ = 0;
  new_reconcile_ = kNoSlot;
  return ready_.is_high();
}

bool LoadQueuePins::flush_with_issue() {
  const Slot issued = std::exchange(issued_, kNoSlot);
  if (issued == kNoSlot || !has(flush_, issued) || flush_pin_.get() != 0 || reconcile_.is_high())
    return false;
  flush_pin_.set(std::exchange(flush_, 0));
  too_young_ = 0;
  rtl_.evaluate();
  return true;
}

// The inputs fall with the edge, so that a waveform does not show them through skipped cycles.
void LoadQueuePins::rise() {
  rtl_.rise();
  strobes_[driven_].set(0);
  retire_.set(0);
  flush_pin_.set(0);
  reconcile_.set(0);
}

void LoadQueuePins::allocate(Slot slot, Kind kind) {
  if (flush_ != 0) too_young_ |= bit(slot);
  if (kind != Kind::reconcile) return;
  known_ |= bit(slot);
  new_reconcile_ = slot;
}

void LoadQueuePins::flush(Mask victims) {
  if (has_new_reconcile() && has(victims, new_reconcile_)) new_reconcile_ = kNoSlot;
  flush_ |= victims & known_;
  known_ &= ~victims;
}

Kill LoadQueuePins::store_executed(Slot slot, Extent /*bytes*/, Word /*data*/, Tag /*tag*/) {
  known_ |= bit(slot);
  return kill_;
}

Issue LoadQueuePins::issue(Slot slot) {
  issued_ = slot;
  return bypassed_.is_high() ? Issue{true, value_.get(), from_.get()} : Issue{.kill = kill_};
}

Arrival LoadQueuePins::respond(Slot /*slot*/, Tag /*from*/) {
  return {filtered_.is_high()  ? Arrival::filtered
          : reissue_.is_high() ? Arrival::replay
                               : Arrival::accepted,
          kill_};
}

bool LoadQueuePins::mispredicted(Word predicted, Word result) {
  if (predicted_.get() != predicted || result_.get() != result) {
    expect_result(predicted, result);
    rtl_.evaluate();
  }
  return mispredicted_.is_high();
}

}  // namespace i2e
