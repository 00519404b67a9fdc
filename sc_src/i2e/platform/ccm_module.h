#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "i2e/machine/ccm.h"
#include "i2e/platform/memory_system.h"

namespace i2e {

// CCM: a request buffer for each core, served in the scheduler's order.
class CcmModule final : public MemorySystem, TargetPort::Server, CcmLogic::Client {
 public:
  CcmModule(const sc_core::sc_module_name& name, RunContext& context, unsigned ports,
            std::unique_ptr<CcmLogic> ccm);

  TargetSocket& socket(unsigned port) override { return ports_[port].socket; }
  Word peek(Addr address) override { return ccm_->peek(address); }
  std::string history(Addr address) const override { return ccm_->history(address); }
  std::string waiting_for() const override;

 private:
  struct Appointment {
    Ticks due;
    std::uint16_t port;
    CcmLogic::Job job;

    // Makes the standard heap yield the earliest.
    bool operator<(const Appointment& other) const { return due > other.due; }
  };

  void restart() override;
  void step() override;
  bool take(const Request& request, unsigned port) override;
  void needs_resume(unsigned port) override;

  void served(const Request& request) override;
  void respond(unsigned port, const Response& response) override;
  void run_later(unsigned port, CcmLogic::Job job, Addr address) override;
  void run_next(unsigned port, CcmLogic::Job job) override { book(0, port, job); }

  std::uint64_t tick() const override { return elapsed(); }

  void book(Ticks wait, unsigned port, CcmLogic::Job job);
  void run(Appointment appointment);

  std::deque<TargetPort> ports_;
  std::unique_ptr<CcmLogic> ccm_;
  std::vector<Appointment> agenda_;
  unsigned unanswered_ = 0;
  Mask to_resume_ = 0;
};

}  // namespace i2e
