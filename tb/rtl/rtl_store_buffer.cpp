#include <fmt/format.h>

#include <deque>

#include "rtl/adapters.h"
#include "rtl/pins.h"

namespace i2e {
namespace {

class RtlStoreBuffer final : public Stage, Clocked {
 public:
  RtlStoreBuffer(const sc_core::sc_module_name& name, RunContext& context, RtlSimulator& simulator,
                 const RtlSource& source, CoreId core)
      : Stage(name, context, store_buffer_phase(core), core),
        rtl_(simulator.make(source, basename())),
        core_(core),
        clock_(simulator.clock(context)),
        number_(clock_.attach(*this)),
        pairs_(simulator.pairs("store-buffer", {{"load", "store", "fence-or-atomic"},
                                                {"drain", "merged-drain"},
                                                {"store-response", "read-response"}})) {
    context.free_running |= !rtl_.can_idle();
  }

  bool idle() const override { return stores_ == 0 && !request_ && responses_.empty(); }

  std::string waiting_for() const override {
    if (idle()) return "";
    std::string text =
        fmt::format("holds {} stores; {} requests in memory", stores_, downstream.outstanding());
    if (request_) text += "; does not take the " + describe(*request_, *context().program);
    if (!responses_.empty()) text += "; does not take memory's response";
    if (!downstream.ready()) text += "; waits for room in memory";
    return text;
  }

 private:
  enum Channel : std::uint8_t { kCoreRequest, kCoreResponse, kMemoryRequest, kMemoryResponse };

  void restart() override {
    clock_.reset();
    upstream.reset();
    downstream.reset();
    request_.reset();
    responses_.clear();
    undrained_.clear();
    stores_ = responses_ahead_ = 0;
    merge_eighths_ = context().takes_bytes ? scheduler().random().pick({0U, 0U, 4U, 8U}) : 0;
    stalls_.start_run(scheduler().random());
    core_valid_.set(0);
    mem_rsp_valid_.set(0);
    rtl_.reset(context().sizes.store_buffer);
    if (!rtl_.is_idle() && core_ < context().program->threads.size()) wake_at(context().start + 1);
  }

  void step() override {
    upstream.resume();
    clock_.run(number_);
  }

  bool take(const Request& request, unsigned /*port*/) override {
    if (request_) return false;
    request_ = request;
    // A store that wrote memory before this request came must have left before the block sees it.
    responses_ahead_ = 0;
    for (unsigned index = 0; request.kind == Kind::load && index < responses_.size(); ++index) {
      if (responses_[index].kind == Kind::store) responses_ahead_ = index + 1;
    }
    if (request.kind == Kind::store) {
      coverage().hit(Point::store_buffer_holds_one, ++stores_);
      undrained_.push_back(request);
      upstream.respond(response_to(request));
    }
    clock_.run(number_);
    return true;
  }

  void on_response(const Response& response, unsigned /*port*/) override {
    if (response.kind == Kind::store) context().events.end_merged(response);
    responses_.push_back(response);
    clock_.run(number_);
  }

  void drive() override {
    const Mask stalled = stalls_.draw(scheduler().random());
    if (std::exchange(request_taken_, false)) core_valid_.set(0);
    if (std::exchange(response_taken_, false)) mem_rsp_valid_.set(0);
    if (request_ && !core_valid_.is_high() && responses_ahead_ == 0 &&
        !has(stalled, kCoreRequest)) {
      put(core_req_.words(), *request_);
      core_valid_.set(1);
    }
    if (!responses_.empty() && !mem_rsp_valid_.is_high() && !has(stalled, kMemoryResponse)) {
      put(mem_rsp_.words(), responses_.front());
      mem_rsp_valid_.set(1);
    }
    core_rsp_ready_.set(!has(stalled, kCoreResponse));
    mem_ready_.set(downstream.ready() && !has(stalled, kMemoryRequest));
    const std::uint64_t dice = scheduler().random().next();
    rtl_.randomize(dice);
    merge_.set(dice >> 61 < merge_eighths_);
    rtl_.settle();
  }

  void act() override {
    constexpr unsigned kDrain = 1 << 3;
    unsigned events = 0;
    const bool answers = core_rsp_valid_.is_high() && core_rsp_ready_.is_high();
    const bool sends = mem_valid_.is_high() && mem_ready_.is_high();
    request_taken_ = core_valid_.is_high() && core_ready_.is_high();
    response_taken_ = mem_rsp_valid_.is_high() && mem_rsp_ready_.is_high();
    const bool is_stalled = (core_rsp_valid_.is_high() && !answers) ||
                            (mem_valid_.is_high() && !sends && downstream.ready()) ||
                            (request_ && !core_valid_.is_high()) ||
                            (!responses_.empty() && !mem_rsp_valid_.is_high());
    is_busy_ =
        answers || sends || request_taken_ || response_taken_ || is_stalled || !rtl_.is_idle();

    if (response_taken_) {
      const bool performed = responses_.front().kind == Kind::store;
      events |= performed ? 1 << 5 : 1 << 6;
      stores_ -= performed && stores_ != 0 ? 1 : 0;
      responses_ahead_ -= responses_ahead_ != 0 ? 1 : 0;
      responses_.pop_front();
    }
    if (answers) answer(sample_response(core_rsp_.words()));
    if (sends) {
      const Request request = sample_request(mem_req_.words());
      if (request.kind == Kind::store) {
        const unsigned merged = sample_merged(mem_req_.words());
        events |= merged == 0 ? kDrain : kDrain << 1;
        note_drain(request, merged);
        coverage().hit(Rule::st_req);
      }
      downstream.send(request);
    }
    if (request_taken_) {
      events |= request_->kind == Kind::load ? 1 : request_->kind == Kind::store ? 2 : 4;
      request_.reset();
      if (upstream.has_refused()) upstream.resume();
    } else if (core_valid_.is_high() && request_->kind == Kind::store) {
      coverage().hit(Point::store_buffer_full);
    }
    pairs_.count(events);
  }

  bool rise() override {
    if (is_busy_) rtl_.rise();
    return is_busy_;
  }

  // A write that says it is merged stands for the oldest stores that lie inside it.
  void note_drain(const Request& write, unsigned merged) {
    if (merged == 0) {
      const auto store = std::ranges::find(undrained_, write.tag, &Request::tag);
      if (store != undrained_.end()) undrained_.erase(store);
      return;
    }
    std::vector<Request> stores;
    std::erase_if(undrained_, [&](const Request& store) {
      const bool is_inside = stores.size() <= merged && write.bytes().covers(store.bytes());
      if (is_inside) stores.push_back(store);
      return is_inside;
    });
    if (stores.empty()) return;
    stores_ -= std::min<unsigned>(stores_, stores.size() - 1);
    context().events.expect_merged(write, std::move(stores));
  }

  void answer(const Response& response) {
    if (response.kind == Kind::load && response.origin == Origin::store_buffer) {
      coverage().hit(Rule::ld_bypass);
    }
    if (!upstream.respond(response)) context().fail(unasked_response(response));
  }

  RtlModel rtl_;
  Signal merge_ = rtl_.input_if_any("merge_i", 1);
  Signal core_valid_ = rtl_.input("core_valid_i");
  Signal core_ready_ = rtl_.output("core_ready_o");
  Signal core_req_ = rtl_.input("core_req_i", kMessageBits);
  Signal core_rsp_valid_ = rtl_.output("core_rsp_valid_o");
  Signal core_rsp_ready_ = rtl_.input("core_rsp_ready_i");
  Signal core_rsp_ = rtl_.output("core_rsp_o", kMessageBits);
  Signal mem_valid_ = rtl_.output("mem_valid_o");
  Signal mem_ready_ = rtl_.input("mem_ready_i");
  Signal mem_req_ = rtl_.output("mem_req_o", kMessageBits);
  Signal mem_rsp_valid_ = rtl_.input("mem_rsp_valid_i");
  Signal mem_rsp_ready_ = rtl_.output("mem_rsp_ready_o");
  Signal mem_rsp_ = rtl_.input("mem_rsp_i", kMessageBits);

  CoreId core_;
  Clock& clock_;
  unsigned number_;
  PairBins& pairs_;
  Stalls stalls_;
  std::optional<Request> request_;
  std::deque<Response> responses_;
  std::vector<Request> undrained_;
  unsigned merge_eighths_ = 0;    // the share of cycles in which the block may merge
  unsigned responses_ahead_ = 0;  // of `request_`
  unsigned stores_ = 0;           // that have not written memory

  // Of this cycle.
  bool request_taken_ = false;
  bool response_taken_ = false;
  bool is_busy_ = false;
};

}  // namespace

std::unique_ptr<Stage> make_rtl_store_buffer(RunContext& context, RtlSimulator& simulator,
                                             const RtlSource& source, CoreId core) {
  return std::make_unique<RtlStoreBuffer>(fmt::format("store_buffer{}", core).c_str(), context,
                                          simulator, source, core);
}

}  // namespace i2e
