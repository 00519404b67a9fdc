#include "i2e/machine/store_buffer.h"

#include <Vi2e_store_buffer.h>

#include "rtl/pins.h"
#include "rtl/twin_bench.h"

namespace i2e::testing {
namespace {

class StoreBufferBench : public TwinBench<Vi2e_store_buffer> {
 public:
  using TwinBench::TwinBench;

  void restart() {
    rtl_->capacity_i = random_.between(1, I2E_RTL_STORE_BUFFER_DEPTH);
    rtl_.reset();
    twin_.reset(rtl_->capacity_i);
    in_memory_ = 0;
    drain_percent_ = random_.between(10, 90);
  }

  void cycle() {
    const Request request = core_request();
    const Response response = memory_response();
    drive(rtl_->core_req_i, request);
    drive(rtl_->mem_rsp_i, response);
    rtl_->core_valid_i = !random_.one_in(4);
    rtl_->release_i = random_.one_in(4);
    rtl_->mem_ready_i = !random_.one_in(4);
    rtl_->mem_rsp_valid_i = random_.one_in(3);
    rtl_->drain_i = twin_.drainable() != 0 && random_.percent(drain_percent_);
    if (rtl_->drain_i) rtl_->drain_entry_i = any_of(twin_.drainable());
    rtl_.settle();

    expect(rtl_->drainable_o == twin_.drainable(), "drainable_o");
    expect(rtl_->count_o == twin_.size(), "count_o");
    expect(rtl_->holding_o == twin_.holds_request(), "holding_o");

    const Handling handling = serve_core(request);
    std::optional<Request> sent;
    std::optional<Response> answered;
    if (handling.action == Handling::pass) sent = handling.request;
    if (handling.action == Handling::answer) answered = handling.response;
    if (rtl_->drain_i && rtl_->mem_ready_i) {
      sent = twin_.st_req(rtl_->drain_entry_i);
      in_memory_ |= bit(rtl_->drain_entry_i);
    }
    if (rtl_->mem_rsp_valid_i) {
      const Handling relayed = twin_.respond(response);
      if (relayed.action == Handling::answer) answered = relayed.response;
      if (response.kind == Kind::store) in_memory_ &= ~bit(response.slot);
      if (response.kind == Kind::store && sent && handling.action == Handling::keep) {
        ++crowded_cycles_;
      }
    }
    expect(
        sent == if_valid(rtl_->mem_valid_o && rtl_->mem_ready_i, sample_request(rtl_->mem_req_o)),
        "mem_req_o");
    expect(answered == if_valid(rtl_->core_rsp_valid_o, sample_response(rtl_->core_rsp_o)),
           "core_rsp_o");
    rtl_.edge();
  }

 private:
  template <class Message>
  static std::optional<Message> if_valid(bool valid, const Message& message) {
    if (!valid) return std::nullopt;
    return message;
  }

  // The held request goes before the core's, and either waits if its way out is taken.
  Handling serve_core(const Request& request) {
    const bool releasing = rtl_->release_i && twin_.holds_request();
    const bool port_free = rtl_->mem_ready_i && !rtl_->drain_i;
    StoreBuffer after = twin_;
    Handling handling = releasing            ? after.release(port_free)
                        : rtl_->core_valid_i ? after.offer(request, port_free)
                                             : Handling{};
    if (handling.action == Handling::answer && rtl_->mem_rsp_valid_i) {
      handling = {};
    } else {
      twin_ = after;
    }
    expect(rtl_->core_ready_o == (!releasing && handling.action != Handling::wait), "core_ready_o");
    return handling;
  }

  Request core_request() {
    return {.kind = random_.one_in(16) ? random_.pick({Kind::commit, Kind::amo, Kind::lr, Kind::sc})
                                       : random_.pick({Kind::load, Kind::store}),
            .size = random_.pick<std::uint8_t>({1, 2, 4, 8}),
            .slot = any_of(~Mask{0}),
            .core = 37,
            .address = any_address(),
            .data = random_.next(),
            .tag = random_.next()};
  }

  Response memory_response() {
    if (in_memory_ != 0 && !random_.one_in(4)) {
      return response_to(twin_.store_at(any_of(in_memory_)));
    }
    return {.address = any_address(), .value = random_.next(), .from = random_.next()};
  }

  StoreBuffer twin_;
  Mask in_memory_ = 0;
  unsigned drain_percent_ = 0;
};

TEST(RtlStoreBufferTest, TakesOnlyLegalSteps) { expect_only_legal_steps<StoreBufferBench>(); }

TEST(RtlStoreBufferTest, TheBenchNoticesEveryBug) {
  expect_every_bug_noticed<StoreBufferBench>("store-buffer");
}

}  // namespace
}  // namespace i2e::testing
