#pragma once

#include "i2e/platform/block.h"
#include "i2e/platform/payload.h"

namespace i2e {

using InitiatorSocket = tlm::tlm_initiator_socket<kBusWidth>;

// Sends requests by the base protocol, and accepts every way in which it lets a target answer.
class InitiatorPort : tlm::tlm_bw_transport_if<> {
 public:
  class Client {
   public:
    // Called in the very step in which the target answers, perhaps from within send(). It may pass
    // the response upstream, but the base protocol forbids it to send.
    virtual void on_response(const Response& response, unsigned port) = 0;

   protected:
    ~Client() = default;
  };

  // `owner` is woken when the port becomes ready again. `index` comes back in on_response.
  InitiatorPort(const char* name, Block& owner, Client& client, unsigned index = 0);

  InitiatorSocket socket;

  // False until the target ends the last request: this is back-pressure.
  bool ready() const { return unaccepted_ == nullptr; }
  void send(const Request& request);

  unsigned outstanding() const { return pool_.taken(); }
  void add_awaited(std::set<Addr>& addresses) const {
    pool_.for_each_taken([&](const Request& request) { addresses.insert(request.address); });
  }
  void reset();

 private:
  tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override;
  void invalidate_direct_mem_ptr(sc_dt::uint64 /*start*/, sc_dt::uint64 /*end*/) override {}

  Block& owner_;
  Client& client_;
  unsigned index_;
  PayloadPool pool_;
  const tlm::tlm_generic_payload* unaccepted_ = nullptr;
};

}  // namespace i2e
