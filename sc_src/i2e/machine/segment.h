#pragma once

#include <vector>

#include "i2e/machine/message.h"

namespace i2e {

// The guard of HMB-Reorder.
constexpr bool may_pass(const Request& newer, const Request& older) {
  if (newer.kind == Kind::commit) return older.kind != Kind::store;
  return older.kind == Kind::commit || !newer.bytes().overlaps(older.bytes());
}

// One list of HMB's tree. Position 0 is the bottom, nearest to memory. Segment is the paper's
// version.
class SegmentLogic {
 public:
  virtual ~SegmentLogic() = default;

  virtual void reset(unsigned capacity) = 0;
  // Adds to the top; false if the segment is full.
  virtual bool push(const Request& request) = 0;

  // Each of these concerns the request at `position`, at least 1, and the one just below it.
  virtual bool can_reorder(unsigned position) const = 0;
  virtual void reorder(unsigned position) = 0;
  virtual bool can_bypass(unsigned position) const = 0;
  virtual Response bypass(unsigned position) = 0;

  // Removes the bottom request, for the caller to hand to the parent.
  virtual Request flow() = 0;
};

class Segment final : public SegmentLogic {
 public:
  void reset(unsigned capacity) override;
  bool push(const Request& request) override;
  bool can_reorder(unsigned position) const override;
  void reorder(unsigned position) override;
  bool can_bypass(unsigned position) const override;
  Response bypass(unsigned position) override;
  Request flow() override;

  const std::vector<Request>& requests() const { return requests_; }

 private:
  std::vector<Request> requests_;
  unsigned capacity_ = 0;
};

inline void Segment::reset(unsigned capacity) {
  requests_.clear();
  capacity_ = capacity;
}

inline bool Segment::push(const Request& request) {
  if (requests_.size() == capacity_) return false;
  requests_.push_back(request);
  return true;
}

inline bool Segment::can_reorder(unsigned position) const {
  return may_pass(requests_[position], requests_[position - 1]);
}

inline void Segment::reorder(unsigned position) {
  std::swap(requests_[position], requests_[position - 1]);
}

inline bool Segment::can_bypass(unsigned position) const {
  const Request& load = requests_[position];
  const Request& store = requests_[position - 1];
  return load.kind == Kind::load && store.kind == Kind::store && store.bytes().covers(load.bytes());
}

inline Response Segment::bypass(unsigned position) {
  const Request& store = requests_[position - 1];
  const Request& load = requests_[position];
  const Word value = load.bytes().of(store.bytes().placed(store.data));
  const Response response = response_to(load, value, store.tag, Origin::segment);
  requests_.erase(requests_.begin() + position);
  return response;
}

inline Request Segment::flow() {
  const Request bottom = requests_.front();
  requests_.erase(requests_.begin());
  return bottom;
}

}  // namespace i2e
