#include <Vi2e_ccm_memory.h>
#include <Vi2e_request_buffer.h>

#include "rtl/adapters.h"
#include "rtl/memory_pins.h"

namespace i2e {
namespace {

// Connects the chosen port to the memory for one access.
class RtlCcm final : public CcmLogic {
 public:
  RtlCcm(RtlSimulator& simulator, unsigned ports)
      : buffers_(simulator, "request_buffer", ports), memory_(simulator, "memory") {}

  void reset(const Program& program, unsigned /*ports*/, unsigned capacity) override {
    buffers_.reset(capacity);
    load_memory(memory_, program, [this](const Location& location) {
      drive(memory_->req_i, Request{.kind = Kind::store,
                                    .address = location.address,
                                    .data = location.initial,
                                    .tag = kInitialTag});
      access();
    });
  }

  Slot accept(unsigned port, const Request& request) override {
    return buffers_.accept(port, request);
  }

  void run(unsigned port, Job job, Client& client) override {
    const auto& buffer = buffers_[port];
    buffer->entry_i = job;
    buffer.settle();
    memory_->req_i = buffer->chosen_o;
    buffer->answer_i = access();
    buffer->answer_valid_i = 1;
    buffer.settle();
    buffers_.finish_serving(port, buffer->answer_valid_i, client);
  }

  Word peek(Addr address) override {
    drive(memory_->req_i, Request{.kind = Kind::load, .address = address});
    return sample_response(access()).value;
  }

 private:
  ResponsePins access() {
    memory_->valid_i = 1;
    settle_until_ready(memory_);
    const ResponsePins response = memory_->rsp_o;
    memory_.edge();
    memory_->valid_i = 0;
    return response;
  }

  RequestBuffers<Vi2e_request_buffer> buffers_;
  Clocked<Vi2e_ccm_memory> memory_;
};

}  // namespace

std::unique_ptr<CcmLogic> make_rtl_ccm(RtlSimulator& simulator, unsigned ports) {
  return std::make_unique<RtlCcm>(simulator, ports);
}

}  // namespace i2e
