#pragma once

#include <deque>
#include <optional>

#include "i2e/platform/scheduling/block.h"
#include "i2e/platform/sockets/payload.h"

namespace i2e {

using InitiatorSocket = tlm::tlm_initiator_socket<kBusWidth>;

// Sends requests by the base protocol, and accepts every way in which it lets a target answer. An
// error response ends the run.
class InitiatorPort : tlm::tlm_bw_transport_if<> {
 public:
  class Client {
   public:
    // Called in the very step in which the target answers, perhaps from within send(). It may pass
    // the response upstream, but the base protocol forbids it to send.
    virtual void on_response(const Response& response, unsigned port) = 0;
    // True if the client reports this error response itself.
    virtual bool take_error(const Request& /*request*/, const std::string& /*status*/) {
      return false;
    }

   protected:
    ~Client() = default;
  };

  // `owner` is woken when the port becomes ready again. `index` comes back in on_response.
  InitiatorPort(const char* name, Block& owner, Client& client, unsigned index = 0);

  InitiatorSocket socket;

  // False until the target ends the last request: this is back-pressure.
  bool ready() const { return obstacles_ == 0; }
  void send(const Request& request);
  void send(const Request& request, Frame frame);

  unsigned outstanding() const { return pool_.taken(); }
  template <class Visit>
  void for_each_outstanding(Visit visit) const {
    pool_.for_each_taken(visit);
  }
  void reset();

 private:
  tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override;
  void invalidate_direct_mem_ptr(sc_dt::uint64 /*start*/, sc_dt::uint64 /*end*/) override {}

  void begin_request(tlm::tlm_generic_payload& payload);
  void end_request(const sc_core::sc_time& delay);
  void stay_busy(const sc_core::sc_time& delay);
  void receive(tlm::tlm_generic_payload& payload, const sc_core::sc_time& delay);
  void receive_with_care(tlm::tlm_generic_payload& payload, const sc_core::sc_time& delay);
  void deliver_up_to(std::uint64_t number);
  std::optional<Finding> fault_of(const tlm::tlm_generic_payload& payload) const;

  Block& owner_;
  Client& client_;
  unsigned index_;
  PayloadPool pool_;
  const tlm::tlm_generic_payload* unaccepted_ = nullptr;
  unsigned obstacles_ = 0;  // a request that has not ended, or whose annotated end is to come
  std::deque<tlm::tlm_generic_payload*> early_;  // responses whose annotated time is to come
  std::uint64_t received_ = 0;                   // how many have entered `early_`
};

}  // namespace i2e
