#include "i2e/machine/ccm.h"

namespace i2e {

void Ccm::reset(const Program& program, unsigned ports, unsigned capacity) {
  memory_.reset(program);
  capacity_ = capacity;
  mrb_.resize(std::size_t{ports} * capacity);
  free_.assign(ports, first_slots(capacity));
}

Slot Ccm::accept(unsigned port, const Request& request) {
  if (free_[port] == 0) return kNoSlot;
  const Slot entry = lowest(free_[port]);
  free_[port] &= ~bit(entry);
  mrb_[port * capacity_ + entry] = request;
  return entry;
}

Service Ccm::serve(unsigned port, Slot entry) {
  const Request& request = mrb_[port * capacity_ + entry];
  free_[port] |= bit(entry);
  return {request, memory_.serve(request)};
}

}  // namespace i2e
