#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "i2e/platform/sockets/initiator_port.h"
#include "i2e/platform/sockets/target_port.h"

namespace i2e {

// Sits between two sockets, passes everything on, and notes each breach of the base protocol:
// the order of phases and of their annotated times, both exclusion rules, calls back from within a
// call, and the payload's attributes and memory manager.
class ProtocolChecker final : public sc_core::sc_module,
                              tlm::tlm_fw_transport_if<>,
                              tlm::tlm_bw_transport_if<> {
 public:
  explicit ProtocolChecker(const sc_core::sc_module_name& name);

  TargetSocket upstream;
  InitiatorSocket downstream;

  const std::vector<std::string>& breaches() const { return breaches_; }
  std::uint64_t completed() const { return completed_; }
  std::size_t open() const { return open_.size(); }
  // Forgets the transactions of a run that was abandoned.
  void reset();

 private:
  using Payload = tlm::tlm_generic_payload;

  struct Transaction {
    tlm::tlm_phase phase;
    tlm::tlm_command command;
    unsigned length;
    const unsigned char* data;
    sc_core::sc_time time;  // of its last phase
  };

  tlm::tlm_sync_enum nb_transport_fw(Payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override;
  tlm::tlm_sync_enum nb_transport_bw(Payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override;
  void b_transport(Payload& payload, sc_core::sc_time& delay) override;
  bool get_direct_mem_ptr(Payload& payload, tlm::tlm_dmi& dmi) override;
  unsigned transport_dbg(Payload& payload) override;
  void invalidate_direct_mem_ptr(sc_dt::uint64 start, sc_dt::uint64 end) override;

  template <class Call>
  tlm::tlm_sync_enum pass(bool forward, Payload& payload, tlm::tlm_phase& phase,
                          sc_core::sc_time& delay, Call call);
  void begin_request(const Payload& payload);
  void advance(const Payload& payload, const tlm::tlm_phase& phase, bool from_initiator);
  void check_time(const Payload& payload, const sc_core::sc_time& delay);
  void complete(const Payload& payload, bool by_initiator);
  void require(bool holds, const char* rule);

  std::unordered_map<const Payload*, Transaction> open_;
  const Payload* requesting_ = nullptr;
  const Payload* responding_ = nullptr;
  unsigned forward_calls_ = 0;
  unsigned backward_calls_ = 0;
  std::uint64_t completed_ = 0;
  std::vector<std::string> breaches_;
};

}  // namespace i2e
