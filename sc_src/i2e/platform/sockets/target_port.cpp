#include "i2e/platform/sockets/target_port.h"

#include <algorithm>
#include <utility>

namespace i2e {
namespace {

constexpr unsigned kSizes = 1 << 1 | 1 << 2 | 1 << 4 | 1 << 8;

// The status of a payload that never reaches the block, or TLM_INCOMPLETE_RESPONSE.
tlm::tlm_response_status screen(const tlm::tlm_generic_payload& payload, bool has_extension,
                                const Request& request) {
  if (payload.get_command() == tlm::TLM_IGNORE_COMMAND) {
    if (!has_extension) return tlm::TLM_OK_RESPONSE;
  } else if (payload.get_data_length() > 8 || (kSizes >> payload.get_data_length() & 1) == 0 ||
             payload.get_streaming_width() < payload.get_data_length()) {
    return tlm::TLM_BURST_ERROR_RESPONSE;
  } else if (payload.get_byte_enable_ptr() != nullptr) {
    return tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE;
  }
  const bool known = request.kind != Kind::nm && request.kind != Kind::reconcile;
  return known && request.core < kMaxCores ? tlm::TLM_INCOMPLETE_RESPONSE
                                           : tlm::TLM_COMMAND_ERROR_RESPONSE;
}

// A caller of b_transport need not have a memory manager.
void drop(tlm::tlm_generic_payload& payload) {
  if (payload.has_mm()) payload.release();
}

}  // namespace

TargetPort::TargetPort(const char* name, Block& owner, Server& server, unsigned index)
    : socket(name), owner_(owner), server_(server), index_(index) {
  socket.bind(*static_cast<tlm_fw_transport_if*>(this));
}

[[gnu::flatten]] bool TargetPort::respond(const Response& response) {
  if (offered_ != nullptr && answers(response, offered_->request)) {
    set_response(*offered_->payload, offered_->extension, response);
    offered_ = nullptr;
    return true;
  }
  const auto found = std::ranges::find_if(
      taken_, [&response](const Transaction& open) { return answers(response, open.request); });
  if (found == taken_.end()) return false;
  const Transaction transaction = *found;
  taken_.erase(found);
  set_response(*transaction.payload, transaction.extension, response);
  deliver(transaction);
  return true;
}

void TargetPort::resume() {
  while (responding_ == nullptr && !responses_.empty()) {
    tlm::tlm_generic_payload& payload = *responses_.front();
    responses_.pop_front();
    begin_response(payload);
  }
  while (!refused_.empty()) {
    const Transaction transaction = refused_.front();
    const Offer outcome = offer(transaction);
    if (outcome == Offer::refused) return;
    refused_.erase(refused_.begin());
    if (outcome == Offer::answered && (can_respond() || transaction.done != nullptr)) {
      deliver(transaction);
    } else if (transaction.done == nullptr) {
      if (outcome == Offer::answered) responses_.push_back(transaction.payload);
      tlm::tlm_phase phase = tlm::END_REQ;
      sc_core::sc_time delay;
      socket->nb_transport_bw(*transaction.payload, phase, delay);
    }
  }
}

void TargetPort::reset() {
  for (const Transaction& transaction : taken_) drop(*transaction.payload);
  for (const Transaction& transaction : refused_) drop(*transaction.payload);
  for (; !responses_.empty(); responses_.pop_front()) drop(*responses_.front());
  if (responding_ != nullptr) drop(*responding_);
  if (early_) drop(*early_->payload);
  early_.reset();
  taken_.clear();
  refused_.clear();
  responding_ = nullptr;
  next_plain_slot_ = 0;
}

[[gnu::flatten]] tlm::tlm_sync_enum TargetPort::nb_transport_fw(tlm::tlm_generic_payload& payload,
                                                                tlm::tlm_phase& phase,
                                                                sc_core::sc_time& delay) {
  if (phase == tlm::END_RESP && &payload == responding_) {
    end_response_after(delay);
    return tlm::TLM_COMPLETED;
  }
  if (phase != tlm::BEGIN_REQ) return tlm::TLM_ACCEPTED;
  if (delay.value() != 0) {
    receive_after(payload, delay);
    return tlm::TLM_ACCEPTED;
  }

  const Transaction transaction = receive(payload);
  const Offer outcome = refused_.empty() ? offer(transaction) : Offer::refused;
  if (outcome == Offer::refused) {
    refused_.push_back(transaction);
    return tlm::TLM_ACCEPTED;
  }
  if (outcome == Offer::answered) {
    if (can_respond()) {
      drop(payload);
      return tlm::TLM_COMPLETED;
    }
    responses_.push_back(&payload);
  }
  phase = tlm::END_REQ;
  return tlm::TLM_UPDATED;
}

void TargetPort::b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
  sc_core::wait(delay);
  delay = sc_core::SC_ZERO_TIME;
  sc_core::sc_event done;
  refused_.push_back(receive(payload));
  refused_.back().done = &done;
  request_resume();
  sc_core::wait(done);
}

TargetPort::Transaction TargetPort::receive(tlm::tlm_generic_payload& payload) {
  if (payload.has_mm()) payload.acquire();
  auto* const extension = payload.get_extension<OrderingExtension>();
  Transaction transaction = {&payload, extension, request_of(payload, extension, index_)};
  if (extension == nullptr) {
    transaction.request.slot = next_plain_slot_++ % kMaxSlots;
  }
  return transaction;
}

TargetPort::Offer TargetPort::offer(const Transaction& transaction) {
  const tlm::tlm_response_status status =
      screen(*transaction.payload, transaction.extension != nullptr, transaction.request);
  if (status != tlm::TLM_INCOMPLETE_RESPONSE) {
    transaction.payload->set_response_status(status);
    return Offer::answered;
  }
  offered_ = &transaction;
  const bool taken = server_.take(transaction.request, index_);
  if (std::exchange(offered_, nullptr) == nullptr) return Offer::answered;
  if (!taken) return Offer::refused;
  taken_.push_back(transaction);
  return Offer::taken;
}

void TargetPort::request_resume() {
  server_.needs_resume(index_);
  owner_.wake();
}

void TargetPort::deliver(const Transaction& transaction) {
  if (transaction.done != nullptr) {
    drop(*transaction.payload);
    transaction.done->notify(sc_core::SC_ZERO_TIME);
  } else if (can_respond()) {
    begin_response(*transaction.payload);
  } else {
    responses_.push_back(transaction.payload);
  }
}

void TargetPort::begin_response(tlm::tlm_generic_payload& payload) {
  tlm::tlm_phase phase = tlm::BEGIN_RESP;
  sc_core::sc_time delay;
  responding_ = &payload;
  if (socket->nb_transport_bw(payload, phase, delay) == tlm::TLM_ACCEPTED) return;
  delay.value() == 0 ? end_response() : end_response_after(delay);
}

void TargetPort::end_response() { drop(*std::exchange(responding_, nullptr)); }

[[gnu::noinline]] void TargetPort::end_response_after(const sc_core::sc_time& delay) {
  const auto end = [this] {
    end_response();
    request_resume();
  };
  delay.value() == 0 ? end() : owner_.call_after(delay, end);
}

[[gnu::noinline]] void TargetPort::receive_after(tlm::tlm_generic_payload& payload,
                                                 const sc_core::sc_time& delay) {
  early_ = receive(payload);
  owner_.call_after(delay, [this, transaction = *early_] {
    early_.reset();
    refused_.push_back(transaction);
    server_.needs_resume(index_);
  });
}

}  // namespace i2e
