#pragma once

#include <cstdint>
#include <systemc>
#include <utility>
#include <vector>

namespace i2e {

// The times at which the blocks of a platform want to wake. The kernel is told only of the
// earliest, since it is slow with many, and keeps each one that was moved until its old time.
class Alarms {
 public:
  // Sets an alarm, or moves one that `is_set` to an earlier time, in units of the resolution.
  void set(sc_core::sc_event& alarm, std::uint64_t time, bool is_set) {
    if (is_set) remove(alarm);
    entries_.emplace_back();
    auto place = entries_.end() - 1;
    for (; place != entries_.begin() && place[-1].time < time; --place) *place = place[-1];
    *place = {time, &alarm};
    if (!is_ringing_) notify_earliest();
  }

  void cancel(sc_core::sc_event& alarm) {
    alarm.cancel();
    remove(alarm);
    notify_earliest();
  }

  // For the process that `alarm` has woken.
  template <class Step>
  void ring(sc_core::sc_event& alarm, Step step) {
    remove(alarm);
    is_ringing_ = true;
    step();
    notify_earliest();
  }

 private:
  struct Entry {
    std::uint64_t time;
    sc_core::sc_event* alarm;
    bool is_notified = false;
  };

  void remove(const sc_core::sc_event& alarm) {
    auto place = entries_.end() - 1;
    while (place->alarm != &alarm) --place;
    for (; place + 1 != entries_.end(); ++place) *place = place[1];
    entries_.pop_back();
  }

  void notify_earliest() {
    is_ringing_ = false;
    // One that is due now may have been triggered already, and would ring a second time.
    if (entries_.empty() || std::exchange(entries_.back().is_notified, true)) return;
    const Entry& next = entries_.back();
    next.alarm->notify(sc_core::sc_time::from_value(next.time - kernel_->time_stamp().value()));
  }

  const sc_core::sc_simcontext* kernel_ = sc_core::sc_get_curr_simcontext();
  std::vector<Entry> entries_;  // the earliest last
  bool is_ringing_ = false;
};

}  // namespace i2e
