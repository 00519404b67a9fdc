#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "i2e/platform/scheduling/block.h"
#include "i2e/platform/sockets/payload.h"

namespace i2e {

using TargetSocket = tlm::tlm_target_socket<kBusWidth>;

// Receives requests by the base protocol, or by b_transport, and answers them in any order.
class TargetPort : tlm::tlm_fw_transport_if<> {
 public:
  class Server {
   public:
    // False if there is no room: the port withholds END_REQ, and offers the request again on
    // resume(). It may respond to this request at once.
    virtual bool take(const Request& request, unsigned port) = 0;
    // Says why the owner is about to be woken, for one that has too many ports to resume them all.
    virtual void needs_resume(unsigned /*port*/) {}

   protected:
    ~Server() = default;
  };

  // `index` comes back in take(), and is the core of a payload that has no extension.
  TargetPort(const char* name, Block& owner, Server& server, unsigned index = 0);

  TargetSocket socket;

  // Answers the oldest taken request that matches. False if there is none.
  bool respond(const Response& response);
  // False while the initiator withholds END_RESP. Responses then queue in order, but a memory must
  // not serve, since a store has to stop being forwarded in the step in which it performs.
  bool can_respond() const { return responding_ == nullptr && responses_.empty(); }

  // For the owner's step(): sends queued responses, and offers refused requests again.
  void resume();
  bool has_refused() const { return !refused_.empty(); }
  const Request& refused() const { return refused_.front().request; }

  void reset();

 private:
  struct Transaction {
    tlm::tlm_generic_payload* payload;
    OrderingExtension* extension;  // may be null
    Request request;
    sc_core::sc_event* done = nullptr;  // of a blocking call
  };

  tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override;
  void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) override;
  bool get_direct_mem_ptr(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_dmi& /*dmi*/) override {
    return false;
  }
  unsigned transport_dbg(tlm::tlm_generic_payload& /*payload*/) override { return 0; }

  enum class Offer : std::uint8_t { refused, taken, answered };
  Transaction receive(tlm::tlm_generic_payload& payload);
  Offer offer(const Transaction& transaction);
  void request_resume();
  void deliver(const Transaction& transaction);
  void begin_response(tlm::tlm_generic_payload& payload);
  void end_response();
  void receive_after(tlm::tlm_generic_payload& payload, const sc_core::sc_time& delay);
  void end_response_after(const sc_core::sc_time& delay);

  Block& owner_;
  Server& server_;
  unsigned index_;
  Slot next_plain_slot_ = 0;
  const Transaction* offered_ = nullptr;  // inside take(), until it is answered
  std::optional<Transaction> early_;      // a request whose annotated time is to come
  std::vector<Transaction> taken_;
  std::vector<Transaction> refused_;
  std::deque<tlm::tlm_generic_payload*> responses_;
  tlm::tlm_generic_payload* responding_ = nullptr;
};

}  // namespace i2e
