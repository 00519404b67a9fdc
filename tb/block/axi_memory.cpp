#include "block/axi_memory.h"

#include <fmt/core.h>

#include <deque>

#include "block/axi_pins.h"
#include "block/bus_memory.h"

namespace i2e {
namespace {

class AxiMemory final : public BusMemory, Clocked {
 public:
  AxiMemory(const sc_core::sc_module_name& name, RunContext& context, RtlSimulator& simulator,
            const RtlSource& source, unsigned cores, const Bus& bus)
      : BusMemory(name, context, cores),
        rtl_(simulator.make(source, basename())),
        clock_(simulator.clock(context)),
        number_(clock_.attach(*this)),
        pairs_(simulator.pairs("axi", {{"ar"}, {"aw"}, {"w"}, {"r"}, {"b"}})) {
    bus_ = bus;
    for (const AxiPins& pins : AxiPins::all_on(rtl_)) {
      ports_.push_back({pins});
      bus_.word_bytes = std::min(bus_.word_bytes, pins.data_bytes());
      id_bits_ = std::min({id_bits_, pins.ar.id.bits, pins.aw.id.bits});
    }
    if (bus.has_exclusives && core_bits(cores) > id_bits_) {
      rtl_.refuse(
          fmt::format("its IDs have {} bits, too few to tell apart the exclusive accesses of {} "
                      "cores on {} ports",
                      id_bits_, cores, ports_.size()));
    }
    context.free_running |= !rtl_.can_idle();
  }

 private:
  enum Channel : std::uint8_t { kAr, kAw, kW, kR, kB };

  struct Transaction {
    Request request;
    std::uint64_t id;
  };
  // The transactions of one direction, oldest first. The first so many have passed each channel.
  struct Queue {
    std::deque<Transaction> transactions;
    std::size_t addressed = 0;
    std::size_t written = 0;
  };
  struct Port {
    AxiPins pins;
    Queue reads;
    Queue writes;
    Stalls stalls;
    Mask driven = 0;  // the channels whose valid or ready is high
    Mask ended = 0;   // those of them whose valid falls in the next cycle
  };

  unsigned core_bits(unsigned cores) const { return std::bit_width((cores - 1) / ports_.size()); }

  // One ID is ordered, and a core has one for all its plain accesses of a doubleword.
  bool keeps_order_of_loads() const override { return true; }

  void start_bus() override {
    clock_.reset();
    Random& random = scheduler().random();
    core_bits_ = core_bits(context().program->threads.size());
    id_salt_ = random.next();
    id_mask_ = random.pick({Mask{0}, Mask{1}, Mask{3}, ~Mask{0}});
    for (Port& port : ports_) {
      port = {port.pins};
      port.stalls.start_run(random);
      const AxiPins& pins = port.pins;
      for (const auto& field :
           {pins.ar.valid, pins.aw.valid, pins.write_valid, pins.r.ready, pins.b.ready})
        field.set(0);
    }
    rtl_.reset();
    clock_.run(number_);
  }

  // A monitor knows a core by its ID, so no two cores of a port share one.
  void transfer(const Request& request) override {
    const Mask stream = is_atomic(request.kind)
                            ? 0
                            : Random::derive(id_salt_, request.bytes().doubleword()) & id_mask_;
    const std::uint64_t id =
        (stream << core_bits_ | request.core / ports_.size()) & first_slots(id_bits_);
    Port& port = ports_[request.core % ports_.size()];
    const bool reads = request.kind == Kind::load || request.kind == Kind::lr;
    (reads ? port.reads : port.writes).transactions.push_back({request, id});
    clock_.run(number_);
  }

  void drive() override {
    for (Port& port : ports_) drive(port);
    if (rtl_.takes_randomness()) rtl_.randomize(scheduler().random().next());
    rtl_.settle();
  }

  void drive(Port& port) {
    if (port.driven == 0 && port.reads.transactions.empty() && port.writes.transactions.empty())
      return;
    const AxiPins& pins = port.pins;
    if (has(port.ended, kAr)) pins.ar.valid.set(0);
    if (has(port.ended, kAw)) pins.aw.valid.set(0);
    if (has(port.ended, kW)) pins.write_valid.set(0);
    port.driven &= ~std::exchange(port.ended, 0);

    const Mask stalled = port.stalls.draw(scheduler().random());
    const auto next = [&](Channel channel, const Queue& queue, std::size_t index) {
      const bool starts = index < queue.transactions.size() && !has(port.driven | stalled, channel);
      if (starts) port.driven |= bit(channel);
      return starts ? &queue.transactions[index] : nullptr;
    };
    if (const auto* read = next(kAr, port.reads, port.reads.addressed))
      pins.ar.put(read->request, read->id);
    if (const auto* write = next(kAw, port.writes, port.writes.addressed))
      pins.aw.put(write->request, write->id);
    if (const auto* write = next(kW, port.writes, port.writes.written))
      pins.put_data(write->request, scheduler().random().next());
    if ((port.driven ^ ~stalled) >> kR & 3) {
      port.driven = (port.driven & first_slots(kR)) | (~stalled & (bit(kR) | bit(kB)));
      pins.r.ready.set(has(port.driven, kR));
      pins.b.ready.set(has(port.driven, kB));
    }
  }

  void act() override {
    is_busy_ = !rtl_.is_idle();
    for (Port& port : ports_) {
      if (port.driven != 0) act(port);
      is_busy_ |=
          !port.reads.transactions.empty() || !port.writes.transactions.empty() || port.ended != 0;
    }
  }

  void act(Port& port) {
    const AxiPins& pins = port.pins;
    const auto moves = [&](Channel channel, const AxiPins::Field& other_side) {
      return Mask{has(port.driven, channel) && other_side.get() != 0} << channel;
    };
    port.ended =
        moves(kAr, pins.ar.ready) | moves(kAw, pins.aw.ready) | moves(kW, pins.write_ready);
    const Mask moved = port.ended | moves(kR, pins.r.valid) | moves(kB, pins.b.valid);
    pairs_.count(moved);
    port.reads.written = port.reads.addressed += has(moved, kAr);
    port.writes.addressed += has(moved, kAw);
    port.writes.written += has(moved, kW);
    if (has(moved, kR)) take_response(port, port.reads, pins.r);
    if (has(moved, kB)) take_response(port, port.writes, pins.b);
  }

  void take_response(const Port& port, Queue& queue, const AxiPins::ResponseChannel& channel) {
    const bool reads = &queue == &port.reads;
    const auto sent = queue.transactions.begin() + std::min(queue.addressed, queue.written);
    const auto found =
        std::ranges::find(queue.transactions.begin(), sent, channel.id.get(), &Transaction::id);
    if (found == sent) {
      return context().fail(
          {Status::failed, "unasked-response",
           fmt::format(
               "AXI port {} answers a {} that is not waiting\n  at:      tick {}\n  seen:    ID {}",
               &port - ports_.data(), reads ? "read" : "write", elapsed(), channel.id.get())});
    }
    const Request request = found->request;
    queue.transactions.erase(found);
    --queue.addressed;
    --queue.written;

    const std::uint64_t status = channel.status.get() & 3;
    const bool failed = request.kind == Kind::sc && status == AxiPins::kOkay;
    if (!failed && status != (is_atomic(request.kind) ? AxiPins::kExclusiveOkay : AxiPins::kOkay)) {
      static constexpr std::array kNames = {
          "OKAY, though it is exclusive", "EXOKAY, though it is not exclusive", "SLVERR", "DECERR"};
      return refused(request, kNames[status]);
    }
    Response response = response_to(request, reads ? port.pins.data_for(request) : 0);
    response.failed = failed;
    transferred(response);
  }

  bool rise() override {
    rtl_.rise();
    return is_busy_ || !rtl_.is_idle();
  }

  RtlModel rtl_;
  Clock& clock_;
  unsigned number_;
  PairBins& pairs_;
  std::vector<Port> ports_;
  unsigned id_bits_ = 32;
  unsigned core_bits_ = 0;
  std::uint64_t id_salt_ = 0;
  Mask id_mask_ = 0;  // how many IDs a core uses in this run
  bool is_busy_ = false;
};

}  // namespace

std::unique_ptr<MemorySystem> make_axi_memory(RunContext& context, RtlSimulator& simulator,
                                              const RtlSource& source, unsigned cores,
                                              const AddressRanges& ranges, bool has_exclusives) {
  return std::make_unique<AxiMemory>(
      "memory", context, simulator, source, cores,
      BusMemory::Bus{.ranges = ranges, .has_exclusives = has_exclusives});
}

}  // namespace i2e
