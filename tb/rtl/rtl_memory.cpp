#include <fmt/format.h>

#include <deque>

#include "i2e/platform/memory_bridge.h"
#include "rtl/adapters.h"
#include "rtl/msi_observer.h"
#include "rtl/pins.h"

namespace i2e {
namespace {

// Each has a bit or a message for each port.
struct MemoryPins {
  explicit MemoryPins(RtlModel model) : rtl(std::move(model)) {
    if (ports > kMaxCores) rtl.refuse(fmt::format("a memory has at most {} ports", kMaxCores));
    if (MsiObserver::fits(rtl)) msi.emplace(rtl);
  }

  RtlModel rtl;
  Signal req_valid = rtl.input("req_valid_i", RtlModel::kAnyWidth);
  unsigned ports = req_valid.bits();
  Signal req_ready = rtl.output("req_ready_o", ports);
  Signal req = rtl.input("req_i", ports* kMessageBits);
  Signal rsp_valid = rtl.output("rsp_valid_o", ports);
  Signal rsp_ready = rtl.input("rsp_ready_i", ports);
  Signal rsp = rtl.output("rsp_o", ports* kMessageBits);
  Signal perform = rtl.output_if_any("perform_o", ports);
  std::optional<MsiObserver> msi;
};

class RtlMemory final : public MemoryBridge, Clocked {
 public:
  RtlMemory(const sc_core::sc_module_name& name, RunContext& context, RtlSimulator& simulator,
            const std::vector<RtlSource>& sizes, unsigned cores)
      : MemoryBridge(name, context, cores),
        queues_(cores),
        clock_(simulator.clock(context)),
        number_(clock_.attach(*this)) {
    for (const RtlSource& source : sizes) {
      pins_ = &sizes_.emplace_back(
          simulator.make(source, sizes_.empty() ? basename() : fmt::format("wide_{}", basename())));
      if (pins_->ports >= cores) break;
    }
    if (pins_->ports < cores) {
      pins_->rtl.refuse(fmt::format("it has {} ports, too few for {} cores", pins_->ports, cores));
    }
    context.free_running |= !pins_->rtl.can_idle();
    std::vector<PairBins::Group> groups = {
        {"load", "store", "atomic"}, {"store-response", "read-response"}, {"other-port"}};
    if (pins_->msi) MsiObserver::add_events(groups);
    pairs_ = &simulator.pairs(basename(), groups);
  }

  bool reports_performs() const override { return pins_->perform.exists(); }

  std::string history(std::optional<Addr> address) const override {
    std::string text;
    for (const Addr line : address ? std::vector{*address} : awaited_addresses()) {
      if (pins_->msi) text += pins_->msi->history(line);
    }
    return text;
  }

 private:
  void start_run() override {
    clock_.reset();
    const Program& program = *context().program;
    pins_ = &*std::ranges::find_if(
        sizes_, [&](const MemoryPins& size) { return size.ports >= program.threads.size(); });
    for (const Slot port : each(std::exchange(queued_, 0))) queues_[port].clear();
    offered_ = 0;
    in_use_ = first_slots(program.threads.size());
    request_stalls_.start_run(scheduler().random());
    response_stalls_.start_run(scheduler().random());
    pins_->req_valid.set(0);
    pins_->rtl.reset(context().sizes.request_buffer);
    if (pins_->msi) pins_->msi->start_run(program);
  }

  void issue(const Request& request) override {
    queues_[request.core].push_back(request);
    queued_ |= bit(request.core);
    clock_.run(number_);
  }

  void drive() override {
    Random& random = scheduler().random();
    const Mask fresh = queued_ & ~offered_ & ~request_stalls_.draw(random);
    for (const Slot port : each(fresh))
      put(pins_->req.words() + port * kMessageWords, queues_[port].front());
    offered_ |= fresh;
    pins_->req_valid.set(offered_);
    Mask ready = in_use_ & ~response_stalls_.draw(random);
    for (const Slot port : each(ready)) ready &= ~(Mask{!can_answer(port)} << port);
    pins_->rsp_ready.set(ready);
    pins_->rtl.randomize(random.next());
    pins_->rtl.settle();
  }

  void act() override {
    const Mask taken = offered_ & pins_->req_ready.get();
    const Mask answering = pins_->rsp_valid.get() & in_use_;
    const Mask answered = answering & pins_->rsp_ready.get();
    is_busy_ = (taken | answering | (queued_ & ~offered_)) != 0 || !pins_->rtl.is_idle();
    if (!is_busy_) return;
    const Mask observed = pins_->msi ? pins_->msi->observe(elapsed(), coverage()) : 0;
    const Mask moving = taken | answered;
    for (const Slot port : each((moving | observed) & in_use_)) {
      unsigned seen = (moving & ~bit(port)) != 0 ? 1 << 5 : 0;
      if (has(observed, port)) seen |= pins_->msi->events_of(port) << 6;
      if (has(taken, port)) seen |= end_request(port);
      if (has(answered, port)) {
        const Response response = sample_response(pins_->rsp.words() + port * kMessageWords);
        const bool is_store = response.kind == Kind::store;
        seen |= is_store ? 1 << 3 : 1 << 4;
        complete(response, is_store && has(pins_->perform.get(), port));
      }
      pairs_->count(seen);
    }
  }

  // Returns its event.
  unsigned end_request(unsigned port) {
    const Kind kind = queues_[port].front().kind;
    queues_[port].pop_front();
    offered_ &= ~bit(port);
    if (queues_[port].empty()) queued_ &= ~bit(port);
    return kind == Kind::load ? 1 : kind == Kind::store ? 2 : 4;
  }

  bool rise() override {
    if (is_busy_) pins_->rtl.rise();
    return is_busy_;
  }

  std::deque<MemoryPins> sizes_;
  MemoryPins* pins_ = nullptr;  // of the size that this run uses
  std::vector<std::deque<Request>> queues_;
  Clock& clock_;
  unsigned number_;
  PairBins* pairs_ = nullptr;
  Stalls request_stalls_;
  Stalls response_stalls_;
  // Sets of ports.
  Mask in_use_ = 0;
  Mask queued_ = 0;
  Mask offered_ = 0;
  bool is_busy_ = false;
};

}  // namespace

std::unique_ptr<MemorySystem> make_rtl_memory(RunContext& context, RtlSimulator& simulator,
                                              const std::string& name,
                                              const std::vector<RtlSource>& sizes, unsigned cores) {
  return std::make_unique<RtlMemory>(name.c_str(), context, simulator, sizes, cores);
}

}  // namespace i2e
