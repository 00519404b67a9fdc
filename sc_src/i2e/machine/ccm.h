#pragma once

#include <vector>

#include "i2e/machine/memory.h"
#include "i2e/machine/rule.h"

namespace i2e {

// A request as memory carried it out.
struct Service {
  Request request;
  Response response;

  bool operator==(const Service&) const = default;
};

constexpr Rule ccm_rule(Kind kind) {
  return kind == Kind::load ? Rule::ccm_ld : kind == Kind::store ? Rule::ccm_st : Rule::ccm_atomic;
}

// A request buffer for each port in front of one memory.
class Ccm {
 public:
  // Loads the program's initial values and empties the first `ports` buffers.
  void reset(const Program& program, unsigned ports, unsigned capacity);
  // The entry that now holds the request, or kNoSlot if the port's buffer is full.
  Slot accept(unsigned port, const Request& request);
  // CCM-Ld, CCM-St or CCM-Atom.
  Service serve(unsigned port, Slot entry);

  const Memory& memory() const { return memory_; }
  bool has_room(unsigned port) const { return free_[port] != 0; }
  Mask waiting(unsigned port) const { return first_slots(capacity_) & ~free_[port]; }
  const Request& at(unsigned port, Slot entry) const { return mrb_[port * capacity_ + entry]; }

 private:
  Memory memory_;
  unsigned capacity_ = 0;
  std::vector<Request> mrb_;  // `capacity_` entries for each port
  std::vector<Mask> free_;
};

}  // namespace i2e
