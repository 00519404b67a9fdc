#pragma once

#include <deque>
#include <optional>
#include <tlm>
#include <vector>

#include "i2e/base/event.h"
#include "i2e/machine/message.h"

namespace i2e {

// Passes the blocks' events on to the subscribers. In the paper an atomic retires in the step that
// serves it, but its response may take time to reach the core. Its retirement is therefore put in
// the place where memory answered, and what happens meanwhile waits behind it. A write of several
// merged stores becomes a perform for each.
class EventOrder final : public tlm::tlm_analysis_if<Observation> {
 public:
  void subscribe(tlm::tlm_analysis_if<Observation>& subscriber) {
    subscribers_.push_back(&subscriber);
  }
  void clear();

  // Memory has answered this core's atomic. Only the first call for an atomic counts.
  void keep_place(CoreId core);
  // Until its response, the core's write of `merged` stands for `stores`, oldest first.
  void expect_merged(const Request& merged, std::vector<Request> stores);
  void end_merged(const Response& response);

  void write(const Observation& seen) override {
    seen.event.kind == EventKind::perform && !merges_.empty() ? split(seen) : pass_on(seen);
  }

 private:
  struct Place {
    CoreId core;
    std::optional<Observation> seen;
  };

  struct Merge {
    Request merged;
    std::vector<Request> stores;
  };

  void split(const Observation& perform);
  void pass_on(const Observation& seen) { awaited_ == 0 ? publish(seen) : enqueue(seen); }
  void publish(const Observation& seen) {
    for (tlm::tlm_analysis_if<Observation>* subscriber : subscribers_) subscriber->write(seen);
  }
  void enqueue(const Observation& seen);

  std::vector<tlm::tlm_analysis_if<Observation>*> subscribers_;
  std::deque<Place> queue_;
  std::vector<Merge> merges_;
  Mask awaited_ = 0;  // the cores whose place is still empty
};

}  // namespace i2e
