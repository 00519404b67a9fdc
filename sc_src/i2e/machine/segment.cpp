#include "i2e/machine/segment.h"

#include <utility>

namespace i2e {

void Segment::reset(unsigned capacity) {
  requests_.clear();
  capacity_ = capacity;
}

bool Segment::push(const Request& request) {
  if (requests_.size() == capacity_) return false;
  requests_.push_back(request);
  return true;
}

bool Segment::can_reorder(unsigned position) const {
  return may_pass(requests_[position], requests_[position - 1]);
}

void Segment::reorder(unsigned position) {
  std::swap(requests_[position], requests_[position - 1]);
}

bool Segment::can_bypass(unsigned position) const {
  const Request& load = requests_[position];
  const Request& store = requests_[position - 1];
  return load.kind == Kind::load && store.kind == Kind::store && store.bytes().covers(load.bytes());
}

Response Segment::bypass(unsigned position) {
  const Request& store = requests_[position - 1];
  const Request& load = requests_[position];
  const Word value = load.bytes().of(store.bytes().placed(store.data));
  const Response response = response_to(load, value, store.tag, Origin::segment);
  requests_.erase(requests_.begin() + position);
  return response;
}

Request Segment::flow() {
  const Request bottom = requests_.front();
  requests_.erase(requests_.begin());
  return bottom;
}

}  // namespace i2e
