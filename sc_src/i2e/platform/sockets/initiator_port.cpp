#include "i2e/platform/sockets/initiator_port.h"

#include <fmt/format.h>

namespace i2e {

InitiatorPort::InitiatorPort(const char* name, Block& owner, Client& client, unsigned index)
    : socket(name), owner_(owner), client_(client), index_(index) {
  socket.bind(*static_cast<tlm_bw_transport_if*>(this));
}

[[gnu::flatten]] void InitiatorPort::send(const Request& request) {
  begin_request(pool_.take(request));
}

void InitiatorPort::send(const Request& request, Frame frame) {
  tlm::tlm_generic_payload& payload = pool_.take(request);
  if (frame.length != 0) PayloadPool::frame(payload, frame);
  begin_request(payload);
}

void InitiatorPort::begin_request(tlm::tlm_generic_payload& payload) {
  tlm::tlm_phase phase = tlm::BEGIN_REQ;
  sc_core::sc_time delay;
  unaccepted_ = &payload;
  ++obstacles_;
  const tlm::tlm_sync_enum status = socket->nb_transport_fw(payload, phase, delay);
  if (status == tlm::TLM_ACCEPTED) return;
  end_request(delay);
  if (status == tlm::TLM_UPDATED) {
    if (phase != tlm::BEGIN_RESP) return;
    phase = tlm::END_RESP;
    socket->nb_transport_fw(payload, phase, delay);
  }
  receive(payload, delay);
}

void InitiatorPort::reset() {
  unaccepted_ = nullptr;
  obstacles_ = 0;
  early_.clear();
  pool_.abandon_all();
}

tlm::tlm_sync_enum InitiatorPort::nb_transport_bw(tlm::tlm_generic_payload& payload,
                                                  tlm::tlm_phase& phase, sc_core::sc_time& delay) {
  if (phase != tlm::END_REQ && phase != tlm::BEGIN_RESP) return tlm::TLM_ACCEPTED;
  if (&payload == unaccepted_) {
    end_request(delay);
    owner_.wake();
  }
  if (phase == tlm::END_REQ) return tlm::TLM_ACCEPTED;
  // A target that i2e cannot reset may still answer a run that was abandoned.
  if (PayloadPool::is_taken(payload)) receive(payload, delay);
  return tlm::TLM_COMPLETED;
}

void InitiatorPort::end_request(const sc_core::sc_time& delay) {
  unaccepted_ = nullptr;
  if (delay.value() == 0) {
    --obstacles_;
  } else {
    stay_busy(delay);
  }
}

[[gnu::noinline]] void InitiatorPort::stay_busy(const sc_core::sc_time& delay) {
  owner_.call_after(delay, [this] { --obstacles_; });
}

void InitiatorPort::receive(tlm::tlm_generic_payload& payload, const sc_core::sc_time& delay) {
  const Request& request = PayloadPool::request_in(payload);
  if (delay.value() != 0 || !early_.empty() || !payload.is_response_ok() ||
      is_atomic(request.kind)) {
    return receive_with_care(payload, delay);
  }
  client_.on_response(pool_.give_back(payload), index_);
}

// Responses keep their order. That to a store never waits for its annotated time, since the store
// has written memory and must stop being forwarded.
[[gnu::noinline]] void InitiatorPort::receive_with_care(tlm::tlm_generic_payload& payload,
                                                        const sc_core::sc_time& delay) {
  const Request& request = PayloadPool::request_in(payload);
  if (!payload.is_response_ok() && client_.take_error(request, payload.get_response_string()))
    return;
  if (std::optional<Finding> fault = fault_of(payload)) {
    return owner_.context().fail(std::move(*fault));
  }
  if (is_atomic(request.kind)) owner_.context().events.keep_place(request.core);
  early_.push_back(&payload);
  const std::uint64_t number = ++received_;
  if (delay.value() == 0 || request.kind == Kind::store) return deliver_up_to(number);
  owner_.call_after(delay, [this, number] { deliver_up_to(number); });
}

void InitiatorPort::deliver_up_to(std::uint64_t number) {
  while (received_ - early_.size() < number) {
    tlm::tlm_generic_payload& payload = *early_.front();
    early_.pop_front();
    client_.on_response(pool_.give_back(payload), index_);
  }
}

std::optional<Finding> InitiatorPort::fault_of(const tlm::tlm_generic_payload& payload) const {
  const Request& request = PayloadPool::request_in(payload);
  const Program& program = *owner_.context().program;
  const bool understood = PayloadPool::is_understood(payload);
  if (!understood && is_atomic(request.kind)) {
    return Finding{Status::bad_input, "bad-input",
                   fmt::format("{}: the target of {} has no atomics: it did not carry out the {}",
                               program.file, socket.name(), describe(request, program))};
  }
  // A plain target may refuse TLM_IGNORE_COMMAND, and a load on a wrong path may have any address.
  if (payload.is_response_ok() || (!understood && request.kind == Kind::commit) ||
      (request.kind == Kind::load && program.find_location(request.address) < 0)) {
    return std::nullopt;
  }
  return error_response(request, program, payload.get_response_string(), owner_.elapsed());
}

}  // namespace i2e
