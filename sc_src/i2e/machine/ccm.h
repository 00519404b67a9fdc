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

// A request buffer for each port in front of what acts as one memory. Ccm is the paper's version;
// RTL, with or without caches, can stand in for it.
class CcmLogic {
 public:
  // Something that a port is ready to do. Below kMaxSlots it is to serve that entry; the rest are
  // the logic's own, such as messages on their way.
  using Job = std::uint32_t;

  class Client {
   public:
    // The request has read or written memory in this step.
    virtual void served(const Request& request) = 0;
    virtual void respond(unsigned port, const Response& response) = 0;
    // Ask for a call of run(): when a message about `address` has had time to travel, or at once.
    virtual void run_later(unsigned port, Job job, Addr address) = 0;
    virtual void run_next(unsigned port, Job job) = 0;
    virtual std::uint64_t tick() const { return 0; }

   protected:
    ~Client() = default;
  };

  virtual ~CcmLogic() = default;

  // Loads the program's initial values and empties the first `ports` buffers.
  virtual void reset(const Program& program, unsigned ports, unsigned capacity) = 0;
  // The entry that now holds the request, or kNoSlot if the port's buffer is full.
  virtual Slot accept(unsigned port, const Request& request) = 0;
  // Fires CCM-Ld, CCM-St or CCM-Atom for at most one request, which is of this port.
  virtual void run(unsigned port, Job job, Client& client) = 0;
  virtual Word peek(Addr address) = 0;
  virtual std::string history(Addr /*address*/) const { return ""; }
};

constexpr Rule ccm_rule(Kind kind) {
  return kind == Kind::load ? Rule::ccm_ld : kind == Kind::store ? Rule::ccm_st : Rule::ccm_atomic;
}

class Ccm final : public CcmLogic {
 public:
  void reset(const Program& program, unsigned ports, unsigned capacity) override;
  Slot accept(unsigned port, const Request& request) override;
  void run(unsigned port, Job job, Client& client) override;
  Word peek(Addr address) override { return memory_.read(address).value; }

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
