#include "i2e/platform/sockets/payload.h"

#include <bit>
#include <cstring>

namespace i2e {
namespace {

static_assert(std::endian::native == std::endian::little, "data arrays are read as words");

// A constant size lets the compiler replace the call with one move.
void copy_bytes(void* to, const void* from, unsigned size) {
  switch (size) {
    case 8: std::memcpy(to, from, 8); break;
    case 4: std::memcpy(to, from, 4); break;
    default: std::memcpy(to, from, std::min(size, 8U)); break;
  }
}

}  // namespace

Request request_of(const tlm::tlm_generic_payload& payload, CoreId core) {
  return request_of(payload, payload.get_extension<OrderingExtension>(), core);
}

Request request_of(const tlm::tlm_generic_payload& payload, const OrderingExtension* extension,
                   CoreId core) {
  Request request = extension != nullptr ? extension->request : Request{.core = core};
  request.address = payload.get_address();
  if (payload.get_command() == tlm::TLM_IGNORE_COMMAND) return request;
  request.kind = payload.is_read() ? Kind::load : Kind::store;
  request.size = payload.get_data_length();
  request.data = 0;
  if (payload.is_write()) copy_bytes(&request.data, payload.get_data_ptr(), request.size);
  return request;
}

void set_response(tlm::tlm_generic_payload& payload, const Response& response) {
  set_response(payload, payload.get_extension<OrderingExtension>(), response);
}

void set_response(tlm::tlm_generic_payload& payload, OrderingExtension* extension,
                  const Response& response) {
  if (extension != nullptr) extension->response = response;
  if (payload.is_read()) {
    copy_bytes(payload.get_data_ptr(), &response.value, payload.get_data_length());
  }
  payload.set_response_status(tlm::TLM_OK_RESPONSE);
}

PayloadPool::Payload::Payload(tlm::tlm_mm_interface* pool)
    : tlm_generic_payload(pool), extension(new OrderingExtension) {
  set_extension(extension);
  set_data_ptr(reinterpret_cast<unsigned char*>(&data));
}

[[gnu::noinline]] void PayloadPool::add_unused() {
  tlm_mm_interface* const manager = this;
  unused_ = all_.emplace_back(std::make_unique<Payload>(manager)).get();
}

tlm::tlm_generic_payload& PayloadPool::take(const Request& request) {
  if (unused_ == nullptr) add_unused();
  Payload& payload = *unused_;
  unused_ = payload.next_unused;
  if (!payload.framed.empty()) [[unlikely]] {
    payload.framed.clear();
    payload.set_data_ptr(reinterpret_cast<unsigned char*>(&payload.data));
    payload.set_byte_enable_ptr(nullptr);
    payload.set_byte_enable_length(0);
  }
  payload.set_command(request.kind == Kind::load    ? tlm::TLM_READ_COMMAND
                      : request.kind == Kind::store ? tlm::TLM_WRITE_COMMAND
                                                    : tlm::TLM_IGNORE_COMMAND);
  payload.set_address(request.address);
  payload.set_data_length(request.size);
  payload.set_streaming_width(request.size);
  payload.set_dmi_allowed(false);
  payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
  payload.data = request.data;
  payload.extension->request = request;
  payload.extension->response = kNoAnswer;
  payload.taken = true;
  payload.acquire();
  ++taken_;
  return payload;
}

void PayloadPool::frame(tlm::tlm_generic_payload& payload, Frame frame) {
  constexpr unsigned char kNoise = 0xa5;
  auto& own = static_cast<Payload&>(payload);
  const unsigned size = own.get_data_length();
  own.before = frame.before;
  own.framed.assign(frame.length, kNoise);
  own.framed.resize(std::size_t{2} * frame.length, TLM_BYTE_DISABLED);
  copy_bytes(&own.framed[frame.before], &own.data, size);
  std::fill_n(&own.framed[frame.length + frame.before], size, TLM_BYTE_ENABLED);
  own.set_address(own.get_address() - frame.before);
  own.set_data_ptr(own.framed.data());
  own.set_data_length(frame.length);
  own.set_streaming_width(frame.length);
  own.set_byte_enable_ptr(own.is_write() ? &own.framed[frame.length] : nullptr);
  own.set_byte_enable_length(own.is_write() ? frame.length : 0);
}

Response PayloadPool::give_back(tlm::tlm_generic_payload& payload) {
  auto& own = static_cast<Payload&>(payload);
  if (!own.framed.empty())
    copy_bytes(&own.data, &own.framed[own.before], own.extension->request.size);
  const Response& answer = own.extension->response;
  Response response = response_to(own.extension->request, own.is_read() ? own.data : answer.value,
                                  answer.from, answer.origin);
  response.failed = answer.failed;
  response.written = answer.written;
  own.taken = false;
  --taken_;
  own.release();
  return response;
}

void PayloadPool::abandon_all() {
  for (std::size_t index = 0; taken_ != 0; ++index) {
    if (all_[index]->taken) give_back(*all_[index]);
  }
}

void PayloadPool::free(tlm::tlm_generic_payload* payload) {
  payload->reset();
  static_cast<Payload*>(payload)->next_unused = unused_;
  unused_ = static_cast<Payload*>(payload);
}

}  // namespace i2e
