#include "i2e/machine/load_queue.h"

#include <Vi2e_load_queue.h>

#include <array>

#include "rtl/twin_bench.h"

namespace i2e::testing {
namespace {

// Plays a core that fetches, executes, flushes and retires at random.
class LoadQueueBench : public TwinBench<Vi2e_load_queue> {
 public:
  using TwinBench::TwinBench;

  void restart() {
    const Machine machine = random_.pick(kMachines);
    size_ = random_.between(1, I2E_RTL_LOAD_QUEUE_DEPTH);
    twin_.reset(machine, size_);
    rtl_->check_at_issue_i = machine == Machine::hmb;
    rtl_.reset();
    ring_ = {};
    live_ = unexecuted_ = done_ = tail_ = 0;
  }

  void cycle() {
    rtl_->load_i = rtl_->store_i = rtl_->issue_i = rtl_->respond_i = 0;
    rtl_->atomic_i = rtl_->reserve_i = 0;
    rtl_->head_i = ring_.head;
    rtl_->predicted_i = random_.next();
    rtl_->result_i = rtl_->predicted_i ^ (random_.one_in(2) ? bit(random_.below(64)) : 0);
    rtl_->retire_i = has(done_, ring_.head) && random_.one_in(2);
    const Mask issuable = twin_.issuable();

    const Answer answer = access(issuable);
    if (rtl_->retire_i) retire();
    flush(answer.kill);
    fetch();
    rtl_.settle();

    expect(rtl_->issuable_o == issuable, "issuable_o");
    expect(rtl_->bypassed_o == answer.issue.bypassed, "bypassed_o");
    if (answer.issue.bypassed) {
      expect(rtl_->value_o == answer.issue.value && rtl_->from_o == answer.issue.from, "value_o");
    }
    expect(rtl_->filtered_o == (answer.fate == Arrival::filtered), "filtered_o");
    expect(rtl_->reissue_o == (answer.fate == Arrival::replay), "reissue_o");
    expect((rtl_->kill_o ? rtl_->kill_slot_o : kNoSlot) == answer.kill.slot, "kill_slot_o");
    expect(rtl_->replayed_o == answer.kill.replayed, "replayed_o");
    expect(rtl_->mispredicted_o == twin_.mispredicted(rtl_->predicted_i, rtl_->result_i),
           "mispredicted_o");
    if (rtl_->kill_o && rtl_->retire_i) ++crowded_cycles_;
    rtl_.edge();
  }

 private:
  struct Answer {
    Kill kill;
    Issue issue;
    Arrival::Fate fate = Arrival::accepted;
  };

  Answer access(Mask issuable) {
    const Extent bytes = any_bytes();
    rtl_->address_i = bytes.doubleword() + bytes.offset();
    rtl_->size_i = bytes.size();
    const Word data = rtl_->data_i = random_.next();
    const Tag tag = rtl_->tag_i = random_.pick<Tag>({1, 2, Tag{1} << 40 | 1, kNoTag});
    const Mask in_memory = twin_.in_flight() | twin_.lf();
    const Mask ready = unexecuted_ | issuable | in_memory;
    if (has(live_, ring_.head) && kinds_[ring_.head] == Kind::amo && random_.one_in(4)) {
      return {atomic(bytes, tag)};
    }
    if (ready == 0) return {};
    const Slot slot = rtl_->slot_i = any_of(ready);
    if (has(in_memory, slot) && (!has(unexecuted_ | issuable, slot) || random_.one_in(2))) {
      rtl_->respond_i = 1;
      const Arrival arrival = twin_.respond(slot, tag);
      if (arrival.fate == Arrival::accepted) done_ |= bit(slot);
      return {.kill = arrival.kill, .fate = arrival.fate};
    }
    if (has(issuable, slot)) {
      rtl_->issue_i = 1;
      const Issue issue = twin_.issue(slot);
      if (issue.bypassed) done_ |= bit(slot);
      return {issue.kill, issue};
    }
    unexecuted_ &= ~bit(slot);
    if (kinds_[slot] == Kind::load) {
      rtl_->load_i = 1;
      twin_.load_address(slot, bytes);
      return {};
    }
    rtl_->store_i = 1;
    done_ |= bit(slot);
    return {twin_.store_executed(slot, bytes, data, tag)};
  }

  Kill atomic(Extent bytes, Tag from) {
    rtl_->slot_i = ring_.head;
    done_ |= bit(ring_.head);
    if (random_.one_in(2)) {
      rtl_->atomic_i = 1;
      return twin_.atomic_conflict(ring_.head, bytes);
    }
    rtl_->reserve_i = 1;
    return twin_.atomic_read(ring_.head, bytes, from);
  }

  void retire() {
    const Slot slot = std::exchange(ring_.head, (ring_.head + 1) % size_);
    twin_.retire(slot, ring_.head);
    live_ &= ~bit(slot);
    done_ &= live_;
  }

  // For a kill, or now and then as if for a branch.
  void flush(Kill kill) {
    Mask victims = 0;
    if (kill.slot != kNoSlot) {
      victims = live_ & ~ring_.older_than(kill.slot);
    } else if (live_ != 0 && random_.one_in(40)) {
      victims = live_ & ring_.younger_than(any_of(live_));
    }
    rtl_->flush_i = victims;
    twin_.flush(victims);
    if (victims != 0) tail_ = ring_.oldest(victims);
    live_ &= ~victims;
    unexecuted_ &= live_;
    done_ &= live_;
  }

  void fetch() {
    rtl_->reconcile_i = 0;
    if (has(live_, tail_) || random_.one_in(4)) return;
    const Slot slot = std::exchange(tail_, (tail_ + 1) % size_);
    const Kind kind = random_.one_in(6) ? random_.pick({Kind::reconcile, Kind::amo, Kind::nm})
                                        : random_.pick({Kind::load, Kind::load, Kind::store});
    kinds_[slot] = kind;
    live_ |= bit(slot);
    if (kind == Kind::load || kind == Kind::store) unexecuted_ |= bit(slot);
    if (kind == Kind::reconcile || kind == Kind::nm) done_ |= bit(slot);
    if (kind != Kind::nm && kind != Kind::amo) twin_.allocate(slot, kind);
    rtl_->reconcile_i = kind == Kind::reconcile;
    rtl_->reconcile_slot_i = slot;
  }

  LoadQueue twin_;
  std::array<Kind, kMaxSlots> kinds_ = {};
  unsigned size_ = 0;
  Ring ring_;
  Slot tail_ = 0;
  Mask live_ = 0;
  Mask unexecuted_ = 0;
  Mask done_ = 0;
};

TEST(RtlLoadQueueTest, TakesOnlyLegalSteps) { expect_only_legal_steps<LoadQueueBench>(); }

TEST(RtlLoadQueueTest, TheBenchNoticesEveryBug) {
  expect_every_bug_noticed<LoadQueueBench>("load-queue");
}

}  // namespace
}  // namespace i2e::testing
