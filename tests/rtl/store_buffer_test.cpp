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
    rtl_->core_valid_i = rtl_->mem_rsp_valid_i = 0;
    rtl_.reset();
    twin_.reset(rtl_->capacity_i);
    in_memory_ = 0;
    ready_percent_ = random_.between(10, 90);
  }

  // The block chooses what to do, and the twin must be able to do the same.
  void cycle() {
    const Request request = core_request();
    const Response response = memory_response();
    put(rtl_->core_req_i, request);
    put(rtl_->mem_rsp_i, response);
    rtl_->core_valid_i = !random_.one_in(4);
    rtl_->core_rsp_ready_i = !random_.one_in(4);
    rtl_->mem_ready_i = random_.percent(ready_percent_);
    rtl_->mem_rsp_valid_i = random_.one_in(3);
    rtl_->random_i = random_.below(2 * std::bit_ceil(unsigned{I2E_RTL_STORE_BUFFER_DEPTH}));
    rtl_.settle();

    sent_ = if_valid(rtl_->mem_valid_o && rtl_->mem_ready_i, sample_request(rtl_->mem_req_o));
    answered_ = if_valid(rtl_->core_rsp_valid_o && rtl_->core_rsp_ready_i,
                         sample_response(rtl_->core_rsp_o));
    const bool takes_request = rtl_->core_valid_i && rtl_->core_ready_o;
    const bool takes_response = rtl_->mem_rsp_valid_i && rtl_->mem_rsp_ready_o;
    if (takes_request && takes_response && sent_) ++crowded_cycles_;
    expect_no_dawdling(request);

    if (sent_ && sent_->kind == Kind::store) {
      const Slot entry = sent_->slot;
      expect(has(twin_.drainable(), entry), "the entry that drains");
      if (has(twin_.drainable(), entry)) account_for({Handling::pass, twin_.st_req(entry)});
      in_memory_ |= bit(entry) & ~twin_.drainable();
    }
    if ((sent_ && sent_->kind != Kind::load) || (answered_ && answered_->kind == Kind::commit)) {
      account_for(twin_.release(true));
    }
    if (takes_request) account_for(twin_.offer(request, true));
    if (takes_response) account_for(twin_.respond(response));
    if (takes_response && response.kind == Kind::store) in_memory_ &= ~bit(response.slot);
    expect(!sent_ && !answered_, "an output without a cause");
    rtl_.edge();
  }

 private:
  template <class Message>
  static std::optional<Message> if_valid(bool valid, const Message& message) {
    if (!valid) return std::nullopt;
    return message;
  }

  void expect_no_dawdling(const Request& request) {
    const Handling::Action held = StoreBuffer(twin_).release(true).action;
    expect(rtl_->mem_valid_o || (twin_.drainable() == 0 && held != Handling::pass), "mem_valid_o");
    expect(rtl_->core_rsp_valid_o || held != Handling::answer, "core_rsp_valid_o");
    if (rtl_->core_valid_i && request.kind != Kind::load) {
      const bool has_room = StoreBuffer(twin_).offer(request, true).action == Handling::keep;
      expect(rtl_->core_ready_o == has_room, "core_ready_o");
    }
  }

  // Strikes off the output that the twin's step explains.
  void account_for(const Handling& handling) {
    expect(handling.action != Handling::wait, "a step that has to wait");
    if (handling.action == Handling::pass) {
      expect(std::exchange(sent_, std::nullopt) == handling.request, "mem_req_o");
    } else if (handling.action == Handling::answer) {
      expect(std::exchange(answered_, std::nullopt) == handling.response, "core_rsp_o");
    }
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
  unsigned ready_percent_ = 0;
  std::optional<Request> sent_;
  std::optional<Response> answered_;
};

TEST(RtlStoreBufferTest, TakesOnlyLegalSteps) { expect_only_legal_steps<StoreBufferBench>(); }

TEST(RtlStoreBufferTest, TheBenchNoticesEveryBug) {
  expect_every_bug_noticed<StoreBufferBench>("store-buffer");
}

}  // namespace
}  // namespace i2e::testing
