#include <Vi2e_store_buffer.h>

#include "rtl/adapters.h"
#include "rtl/pins.h"
#include "rtl/rtl_simulator.h"

namespace i2e {
namespace {

class RtlStoreBuffer final : public StoreBufferLogic {
 public:
  RtlStoreBuffer(RtlSimulator& simulator, const std::string& name) : rtl_(simulator, name) {}

  void reset(unsigned capacity) override {
    require_depth("store buffer", capacity, I2E_RTL_STORE_BUFFER_DEPTH,
                  "I2E_RTL_STORE_BUFFER_DEPTH");
    rtl_->capacity_i = capacity;
    rtl_.reset();
  }

  unsigned size() const override { return rtl_->count_o; }
  bool holds_request() const override { return rtl_->holding_o != 0; }
  Mask drainable() const override { return rtl_->drainable_o; }

  Handling offer(const Request& request, bool memory_ready) override {
    drive(rtl_->core_req_i, request);
    return pulse(rtl_->core_valid_i, memory_ready);
  }

  Handling release(bool memory_ready) override { return pulse(rtl_->release_i, memory_ready); }

  Request store_at(Slot entry) override {
    rtl_->drain_entry_i = entry;
    rtl_->drain_i = 1;
    rtl_->mem_ready_i = 0;
    rtl_.settle();
    rtl_->drain_i = 0;
    return sample_request(rtl_->mem_req_o);
  }

  Request st_req(Slot entry) override {
    rtl_->drain_entry_i = entry;
    return pulse(rtl_->drain_i, true).request;
  }

  Handling respond(const Response& response) override {
    drive(rtl_->mem_rsp_i, response);
    const Handling handling = pulse(rtl_->mem_rsp_valid_i, false);
    return handling.action == Handling::answer ? handling : Handling{Handling::keep};
  }

 private:
  // Raises `strobe` for one cycle, and reads what the block did in it.
  Handling pulse(CData& strobe, bool memory_ready) {
    strobe = 1;
    rtl_->mem_ready_i = memory_ready;
    rtl_.settle();
    Handling handling;
    if (rtl_->core_rsp_valid_o != 0) {
      handling = {.action = Handling::answer, .response = sample_response(rtl_->core_rsp_o)};
    } else if (rtl_->mem_valid_o != 0 && memory_ready) {
      handling = {Handling::pass, sample_request(rtl_->mem_req_o)};
    } else if (rtl_->core_ready_o != 0) {
      handling.action = Handling::keep;
    }
    rtl_.edge();
    strobe = 0;
    return handling;
  }

  Clocked<Vi2e_store_buffer> rtl_;
};

}  // namespace

std::unique_ptr<StoreBufferLogic> make_rtl_store_buffer(RtlSimulator& simulator,
                                                        const std::string& name) {
  return std::make_unique<RtlStoreBuffer>(simulator, name);
}

}  // namespace i2e
