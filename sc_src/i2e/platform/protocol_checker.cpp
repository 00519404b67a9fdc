#include "i2e/platform/protocol_checker.h"

#include <fmt/format.h>

namespace i2e {

ProtocolChecker::ProtocolChecker(const sc_core::sc_module_name& name)
    : sc_module(name), upstream("upstream"), downstream("downstream") {
  upstream.bind(*static_cast<tlm_fw_transport_if*>(this));
  downstream.bind(*static_cast<tlm_bw_transport_if*>(this));
}

void ProtocolChecker::reset() {
  open_.clear();
  requesting_ = responding_ = nullptr;
}

template <class Call>
tlm::tlm_sync_enum ProtocolChecker::pass(bool forward, Payload& payload, tlm::tlm_phase& phase,
                                         sc_core::sc_time& delay, Call call) {
  require((forward ? backward_calls_ : forward_calls_) == 0,
          "a transport call was made from within one in the other direction");
  require(payload.has_mm() && payload.get_ref_count() > 0,
          "the payload has no memory manager, or was not acquired");
  const tlm::tlm_phase sent = phase;
  const auto sent_delay = delay.value();
  if (forward && sent == tlm::BEGIN_REQ) {
    begin_request(payload);
    check_time(payload, delay);
  } else {
    check_time(payload, delay);
    advance(payload, sent, forward);
  }

  unsigned& calls = forward ? forward_calls_ : backward_calls_;
  ++calls;
  const tlm::tlm_sync_enum status = call();
  --calls;

  require(delay.value() >= sent_delay, "the timing annotation went down");
  if (status == tlm::TLM_ACCEPTED) require(phase == sent, "TLM_ACCEPTED came with a new phase");
  if (status == tlm::TLM_UPDATED) {
    check_time(payload, delay);
    advance(payload, phase, !forward);
  }
  if (status == tlm::TLM_COMPLETED && sent != tlm::END_RESP) complete(payload, !forward);
  return status;
}

tlm::tlm_sync_enum ProtocolChecker::nb_transport_fw(Payload& payload, tlm::tlm_phase& phase,
                                                    sc_core::sc_time& delay) {
  return pass(true, payload, phase, delay,
              [&] { return downstream->nb_transport_fw(payload, phase, delay); });
}

tlm::tlm_sync_enum ProtocolChecker::nb_transport_bw(Payload& payload, tlm::tlm_phase& phase,
                                                    sc_core::sc_time& delay) {
  return pass(false, payload, phase, delay,
              [&] { return upstream->nb_transport_bw(payload, phase, delay); });
}

void ProtocolChecker::b_transport(Payload& payload, sc_core::sc_time& delay) {
  downstream->b_transport(payload, delay);
  require(payload.get_response_status() != tlm::TLM_INCOMPLETE_RESPONSE,
          "b_transport returned without a response status");
  ++completed_;
}

bool ProtocolChecker::get_direct_mem_ptr(Payload& payload, tlm::tlm_dmi& dmi) {
  return downstream->get_direct_mem_ptr(payload, dmi);
}

unsigned ProtocolChecker::transport_dbg(Payload& payload) {
  return downstream->transport_dbg(payload);
}

void ProtocolChecker::invalidate_direct_mem_ptr(sc_dt::uint64 start, sc_dt::uint64 end) {
  upstream->invalidate_direct_mem_ptr(start, end);
}

void ProtocolChecker::begin_request(const Payload& payload) {
  require(requesting_ == nullptr, "BEGIN_REQ came before the last request's END_REQ");
  require(!open_.contains(&payload), "BEGIN_REQ came for a payload that is still in use");
  require(payload.get_response_status() == tlm::TLM_INCOMPLETE_RESPONSE,
          "BEGIN_REQ came with a response status");
  require(payload.get_command() == tlm::TLM_IGNORE_COMMAND ||
              (payload.get_data_ptr() != nullptr && payload.get_data_length() > 0 &&
               payload.get_streaming_width() > 0),
          "a read or write has no data array, length or streaming width");
  requesting_ = &payload;
  open_[&payload] = {tlm::BEGIN_REQ, payload.get_command(), payload.get_data_length(),
                     payload.get_data_ptr()};
}

void ProtocolChecker::advance(const Payload& payload, const tlm::tlm_phase& phase,
                              bool from_initiator) {
  const auto found = open_.find(&payload);
  require(found != open_.end(), "a phase came for a transaction that is not open");
  if (found == open_.end()) return;
  Transaction& transaction = found->second;
  require(transaction.command == payload.get_command() &&
              transaction.length == payload.get_data_length() &&
              transaction.data == payload.get_data_ptr(),
          "the command, length or data pointer changed");
  require(from_initiator == (phase == tlm::END_RESP), "a phase came from the wrong side");
  if (phase == tlm::END_RESP) {
    require(transaction.phase == tlm::BEGIN_RESP, "END_RESP came before BEGIN_RESP");
    if (responding_ == &payload) responding_ = nullptr;
    open_.erase(found);
    ++completed_;
    return;
  }
  if (phase == tlm::BEGIN_RESP) {
    require(responding_ == nullptr, "BEGIN_RESP came before the last response's END_RESP");
    require(payload.get_response_status() != tlm::TLM_INCOMPLETE_RESPONSE,
            "BEGIN_RESP came without a response status");
    responding_ = &payload;
  } else {
    require(phase == tlm::END_REQ && transaction.phase == tlm::BEGIN_REQ,
            "a phase came out of order");
  }
  if (requesting_ == &payload) requesting_ = nullptr;
  transaction.phase = phase;
}

void ProtocolChecker::check_time(const Payload& payload, const sc_core::sc_time& delay) {
  const auto found = open_.find(&payload);
  if (found == open_.end()) return;
  const sc_core::sc_time time = sc_core::sc_time_stamp() + delay;
  require(time >= found->second.time, "a phase is timed before the one that it follows");
  found->second.time = time;
}

// TLM_COMPLETED stands for whichever of the last two phases has not come yet.
void ProtocolChecker::complete(const Payload& payload, bool by_initiator) {
  if (!by_initiator) advance(payload, tlm::BEGIN_RESP, false);
  advance(payload, tlm::END_RESP, true);
}

void ProtocolChecker::require(bool holds, const char* rule) {
  if (holds) return;
  breaches_.push_back(
      fmt::format("{} at {}: {}", name(), sc_core::sc_time_stamp().to_string(), rule));
}

}  // namespace i2e
