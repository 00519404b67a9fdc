#include "i2e/machine/store_buffer.h"

#include <Vi2e_store_buffer.h>

#include <algorithm>

#include "rtl/pins.h"
#include "rtl/twin_bench.h"

namespace i2e::testing {
namespace {

// The twin keeps every store apart. An entry of the block stands for one or more of them.
class StoreBufferBench : public TwinBench<Vi2e_store_buffer> {
 public:
  using TwinBench::TwinBench;

  void restart() {
    rtl_->capacity_i = random_.between(1, I2E_RTL_STORE_BUFFER_DEPTH);
    rtl_->core_valid_i = rtl_->mem_rsp_valid_i = 0;
    rtl_.reset();
    twin_.reset(kMaxSlots);
    in_memory_ = 0;
    held_atomic_.reset();
    ready_percent_ = random_.between(10, 90);
    merges_ = random_.one_in(2);
  }

  // The block chooses what to do, and the twin must be able to do the same.
  void cycle() {
    const Request request = core_request();
    const Response response = memory_response();
    put(rtl_->core_req_i.data(), request);
    put(rtl_->mem_rsp_i.data(), response);
    rtl_->core_valid_i = !random_.one_in(4) && twin_.stores().size() < kMaxSlots;
    rtl_->core_rsp_ready_i = !random_.one_in(4);
    rtl_->mem_ready_i = random_.percent(ready_percent_);
    rtl_->mem_rsp_valid_i = random_.one_in(3);
    rtl_->random_i = random_.below(2 * std::bit_ceil(unsigned{I2E_RTL_STORE_BUFFER_DEPTH}));
    rtl_->merge_i = merges_ && !random_.one_in(4);
    rtl_.settle();

    sent_ =
        if_valid(rtl_->mem_valid_o && rtl_->mem_ready_i, sample_request(rtl_->mem_req_o.data()));
    answered_ = if_valid(rtl_->core_rsp_valid_o && rtl_->core_rsp_ready_i,
                         sample_response(rtl_->core_rsp_o.data()));
    const bool takes_request = rtl_->core_valid_i && rtl_->core_ready_o;
    const bool takes_response = rtl_->mem_rsp_valid_i && rtl_->mem_rsp_ready_o;
    if (takes_request && takes_response && sent_) ++crowded_cycles_;
    expect_no_dawdling(request);

    if (sent_ && sent_->kind == Kind::store) drain(1 + sample_merged(rtl_->mem_req_o.data()));
    if ((sent_ && sent_->kind != Kind::load) || (answered_ && answered_->kind == Kind::commit)) {
      account_for(twin_.release(true));
      held_atomic_.reset();
    }
    if (takes_response && response.kind != Kind::store) account_for(twin_.respond(response));
    if (takes_request) account_for(twin_.offer(request, true));
    if (takes_request && request.kind != Kind::store && request.kind != Kind::load &&
        request.kind != Kind::commit)
      held_atomic_ = request.bytes();
    if (takes_response && response.kind == Kind::store) perform(response.slot);
    expect(!sent_ && !answered_, "an output without a cause");
    rtl_.edge();
  }

 private:
  struct Drain {
    Request request;
    std::vector<Request> stores;
  };

  template <class Message>
  static std::optional<Message> if_valid(bool valid, const Message& message) {
    if (!valid) return std::nullopt;
    return message;
  }

  std::vector<Request> stores_around(Extent bytes) const {
    std::vector<Request> stores = twin_.stores();
    std::erase_if(stores, [&](const Request& store) {
      return store.bytes().doubleword() != bytes.doubleword();
    });
    return stores;
  }

  bool is_draining(Extent bytes) const {
    for (const Slot entry : each(in_memory_))
      if (drains_[entry].request.bytes().doubleword() == bytes.doubleword()) return true;
    return false;
  }

  // What was sent must be the oldest `count` stores of its doubleword, one over the other.
  void drain(unsigned count) {
    const Request sent = *std::exchange(sent_, std::nullopt);
    std::vector<Request> stores = stores_around(sent.bytes());
    const bool may_drain = stores.size() >= count && !is_draining(sent.bytes());
    expect(may_drain && (merges_ || count == 1), "the entry that drains");
    if (!may_drain) return;
    stores.resize(count);
    Word data = 0;
    Extent::Lanes lanes = 0;
    for (const Request& store : stores) {
      data = store.bytes().written_into(data, store.data);
      lanes |= store.bytes().lanes();
    }
    const bool is_the_last = stores.back().bytes() == sent.bytes();
    expect(sent.bytes().lanes() == lanes && sent.bytes().placed(sent.data) == data &&
               sent.tag == (is_the_last ? stores.back().tag : kNoTag) &&
               sent.core == stores.back().core,
           "mem_req_o");
    drains_[sent.slot] = {sent, stores};
    in_memory_ |= bit(sent.slot);
  }

  void perform(Slot entry) {
    for (const Request& store : drains_[entry].stores) twin_.respond(response_to(store));
    in_memory_ &= ~bit(entry);
  }

  void expect_no_dawdling(const Request& request) {
    const bool could_drain = std::ranges::any_of(
        twin_.stores(), [&](const Request& store) { return !is_draining(store.bytes()); });
    const bool could_release = held_atomic_ && stores_around(*held_atomic_).empty();
    expect(rtl_->mem_valid_o || !(could_drain || could_release), "mem_valid_o");
    expect(rtl_->core_rsp_valid_o || StoreBuffer(twin_).release(true).action != Handling::answer,
           "core_rsp_valid_o");
    if (!rtl_->core_valid_i || request.kind == Kind::load) return;
    const bool has_room = request.kind == Kind::store ? twin_.stores().size() < rtl_->capacity_i
                                                      : !twin_.holds_request();
    const bool may_have_more = merges_ && request.kind == Kind::store;
    expect(may_have_more ? rtl_->core_ready_o >= has_room : rtl_->core_ready_o == has_room,
           "core_ready_o");
  }

  // Strikes off the output that the twin's step explains.
  void account_for(Handling handling) {
    expect(handling.action != Handling::wait, "a step that has to wait");
    if (handling.action == Handling::pass) {
      expect(std::exchange(sent_, std::nullopt) == handling.request, "mem_req_o");
    } else if (handling.action == Handling::answer) {
      // The block names a store only if that is the youngest of its doubleword.
      const Extent bytes = handling.response.bytes();
      const std::vector<Request> stores = stores_around(bytes);
      const bool is_unnamed =
          stores.size() > 1 && (merges_ || !stores.back().bytes().covers(bytes));
      if (answered_ && answered_->from == kNoTag && is_unnamed) handling.response.from = kNoTag;
      expect(std::exchange(answered_, std::nullopt) == handling.response, "core_rsp_o");
    }
  }

  Request core_request() {
    return at_any_bytes(Request{
        .kind = random_.one_in(16) ? random_.pick({Kind::commit, Kind::amo, Kind::lr, Kind::sc})
                                   : random_.pick({Kind::load, Kind::store}),
        .slot = any_of(~Mask{0}),
        .core = 37,
        .data = random_.next(),
        .tag = random_.next()});
  }

  Response memory_response() {
    if (in_memory_ != 0 && !random_.one_in(4))
      return response_to(drains_[any_of(in_memory_)].request);
    Response response = at_any_bytes(Response{.from = random_.next()});
    response.value = response.bytes().of(random_.next());
    return response;
  }

  StoreBuffer twin_;
  std::array<Drain, kMaxSlots> drains_;
  Mask in_memory_ = 0;
  std::optional<Extent> held_atomic_;
  unsigned ready_percent_ = 0;
  bool merges_ = false;
  std::optional<Request> sent_;
  std::optional<Response> answered_;
};

TEST(RtlStoreBufferTest, TakesOnlyLegalSteps) { expect_only_legal_steps<StoreBufferBench>(); }

TEST(RtlStoreBufferTest, TheBenchNoticesEveryBug) {
  expect_every_bug_noticed<StoreBufferBench>("store-buffer");
}

}  // namespace
}  // namespace i2e::testing
