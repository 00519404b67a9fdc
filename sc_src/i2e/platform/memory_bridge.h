#pragma once

#include <deque>
#include <vector>

#include "i2e/platform/memory_system.h"
#include "i2e/platform/watching/doublewords.h"
#include "i2e/platform/watching/spin_watch.h"

namespace i2e {

// Stands between the machine and a memory that has nothing but its ports. It writes the initial
// values and reads the final ones through them, and holds each request back for as long as the
// scheduler says.
//
// A memory that reports no performs may take any time to answer, and answer in any order. For such
// a one the bridge keeps the timing rules, as a core's bus interface would.
class MemoryBridge : public MemorySystem, TargetPort::Server {
 public:
  TargetSocket& socket(unsigned port) override { return ports_[port].socket; }
  bool read_back() override;
  Word peek(Addr address) override;
  bool takes_bytes() const final { return true; }
  std::string waiting_for() const override;
  std::string lost_request() const override;
  bool idle() const override { return unanswered_ == 0 && errand_ == Errand::none; }

 protected:
  MemoryBridge(const sc_core::sc_module_name& name, RunContext& context, unsigned cores);

  virtual void start_run() = 0;
  // Hands a load, a store or an atomic to the memory.
  virtual void issue(const Request& request) = 0;
  // Ends each step.
  virtual void advance() {}
  // The memory binds and answers a core's loads of one doubleword in order.
  virtual bool keeps_order_of_loads() const { return false; }

  const Doublewords& doublewords() const { return words_; }
  // The requests under way are for the initial or the final values.
  bool is_on_errand() const { return errand_ != Errand::none; }
  bool can_answer(CoreId core) const { return ports_[port_of(core)].can_respond(); }
  // Takes the memory's response, and issues nothing. With `performed`, a store writes in this step.
  void complete(Response response, bool performed = false);
  // Of the requests that the memory has not answered.
  std::vector<Addr> awaited_addresses() const;

 private:
  enum class Errand : std::uint8_t { none, write_initial, read_final };

  struct Resting {
    Ticks due;
    Request request;

    // Makes the standard heap yield the earliest.
    bool operator<(const Resting& other) const { return due > other.due; }
  };
  struct Issued {
    Request request;
    std::uint64_t number;
  };
  struct Held {
    Response response;
    std::uint64_t issued_before;  // the number of the last request at its arrival
  };
  struct Lane {
    std::vector<Issued> issued;
    std::deque<Held> held;
    unsigned resting = 0;
  };

  void restart() final;
  void step() final;
  bool take(const Request& request, unsigned port) final;
  void needs_resume(unsigned port) final { to_resume_ |= bit(port); }

  unsigned port_of(CoreId core) const { return ports_.size() == 1 ? 0 : core; }
  void start_errand(Errand errand);
  void run_errand();
  void issue_or_defer(const Request& request);
  void send(const Request& request);
  void release_held(Lane& lane);
  void answer(const Response& response);

  std::deque<TargetPort> ports_;
  std::vector<Lane> lanes_;  // by core
  std::vector<Resting> agenda_;
  std::vector<Request> deferred_;  // until their core's last request of those bytes is answered
  std::uint64_t issued_ = 0;
  unsigned unanswered_ = 0;
  Mask to_resume_ = 0;
  bool keeps_rules_ = false;
  SpinWatch spin_watch_;

  Errand errand_ = Errand::none;
  std::size_t next_word_ = 0;
  Mask errand_slots_ = 0;  // in use
  Doublewords words_;      // their initial values, and at the end their final ones
};

}  // namespace i2e
