#include "block/rtl_bus_memory.h"

#include <fmt/format.h>

#include <bit>

#include "block/bus_memory.h"
#include "rtl/clock.h"

namespace i2e {
namespace {

class RtlBusMemory final : public BusMemory, Clocked {
 public:
  RtlBusMemory(const sc_core::sc_module_name& name, RunContext& context, RtlSimulator& simulator,
               const RtlSource& source, unsigned cores, const BusFacts& facts)
      : BusMemory(name, context, cores),
        facts_(facts),
        rtl_(simulator.make(source, basename())),
        rig_(rtl_),
        ports_(rig_.ports().size()),
        id_spaces_(facts.may[bus::kExclusives] ? rig_.id_spaces() : ports_),
        clock_(simulator.clock(context)),
        number_(clock_.attach(*this)) {
    bus_ = {facts.ranges, 8, facts.may[bus::kExclusives], facts.may[bus::kAtomics]};
    rig_.start(facts_, 0);
    for (unsigned port = 0; port < ports_; ++port) {
      bus_.word_bytes = std::min(bus_.word_bytes, rig_.ports()[port]->data_bytes);
      id_bits_ = std::min(id_bits_, rig_.driver(port).id_bits());
      if (rig_.ports()[port]->bus == &bus::axi())
        pairs_ = &simulator.pairs("axi", {{"ar"}, {"aw"}, {"w"}, {"r"}, {"b"}});
    }
    if (bus_.has_exclusives && core_bits(cores) > id_bits_) {
      rtl_.refuse(
          fmt::format("its IDs have {} bits, too few to tell apart the exclusive accesses of {} "
                      "cores on {} ports",
                      id_bits_, cores, ports_));
    }
    context.free_running |= !rtl_.can_idle();
  }

 private:
  unsigned core_bits(unsigned cores) const { return std::bit_width((cores - 1) / id_spaces_); }

  // One ID is ordered, and a core has one for all its plain accesses of a doubleword.
  bool keeps_order_of_loads() const override { return true; }

  void start_bus() override {
    clock_.reset();
    Random& random = scheduler().random();
    core_bits_ = core_bits(context().program->threads.size());
    id_salt_ = random.next();
    id_mask_ = random.pick({Mask{0}, Mask{1}, Mask{3}, ~Mask{0}});
    rig_.start(facts_, random.next());
    choose_attributes(random);
    clock_.run(number_);
  }

  // All accesses of a run have the same. Exclusives must reach their monitor, and a write that is
  // bufferable need not be seen from another port.
  void choose_attributes(Random& random) {
    using Pair = std::pair<unsigned, unsigned>;  // of reads and of writes
    constexpr std::array kAttributes = {Pair(0x2, 0x2), Pair(0xe, 0xe), Pair(0xe, 0x6),
                                        Pair(0x3, 0x3), Pair(0xf, 0xf), Pair(0xf, 0xf),
                                        Pair(0xb, 0x7), Pair(0xf, 0x7)};
    const auto has_atomics = [](const Thread& thread) {
      return std::ranges::any_of(thread.code, is_atomic, &Instruction::kind);
    };
    if (!facts_.may[bus::kCacheable] ||
        std::ranges::any_of(context().program->threads, has_atomics))
      return;
    const auto [read, write] = kAttributes[random.below(ports_ == 1 ? kAttributes.size() : 3)];
    for (unsigned port = 0; port < ports_; ++port) rig_.driver(port).set_attributes(read, write);
  }

  // A monitor knows a core by its ID, so no two cores of a port share one.
  void transfer(const Request& request) override {
    using bus::Transfer;
    const Mask stream = is_atomic(request.kind)
                            ? 0
                            : Random::derive(id_salt_, request.bytes().doubleword()) & id_mask_;
    rig_.driver(request.core % ports_)
        .send({.type = request.kind == Kind::amo                                ? Transfer::atomic
                       : request.kind == Kind::load || request.kind == Kind::lr ? Transfer::read
                                                                                : Transfer::write,
               .is_exclusive = request.kind == Kind::lr || request.kind == Kind::sc,
               .op = request.op,
               .size = request.size,
               .address = request.address,
               .data = request.data,
               .id = (stream << core_bits_ | request.core / id_spaces_) & first_slots(id_bits_),
               .tag = std::uint32_t{request.core} << 16 | static_cast<unsigned>(request.kind) << 8 |
                      request.slot});
    clock_.run(number_);
  }

  static Request request_of(const bus::Transfer& transfer) {
    return {.kind = static_cast<Kind>(transfer.tag >> 8 & 0xff),
            .size = transfer.size,
            .slot = static_cast<Slot>(transfer.tag),
            .core = static_cast<CoreId>(transfer.tag >> 16),
            .address = transfer.address};
  }

  bool has_taken(const Request& request) const override {
    return std::ranges::any_of(
        rig_.driver(request.core % ports_).waiting(), [&](const bus::Driver::Waiting& one) {
          return one.is_taken && answers(response_to(request_of(one.transfer)), request);
        });
  }

  void drive() override { rig_.drive(); }

  void act() override {
    is_busy_ = !rtl_.is_idle() || is_waiting() || rig_.has_memory_behind();
    rig_.sample(replies_, [this](unsigned moved) {
      if (pairs_ != nullptr) pairs_->count(moved);
    });
    if (const std::optional<Finding>& breach = rig_.world.breach)
      context().fail({breach->status, breach->cause,
                      fmt::format("{}\n  at:      tick {}", breach->text, elapsed())});
    for (const bus::Reply& reply : replies_) {
      const Request request = request_of(reply.transfer);
      Response response =
          response_to(request, reply.transfer.type != bus::Transfer::write ? reply.value : 0);
      response.failed = reply.has_failed;
      if (!context().halted)
        reply.error.empty() ? transferred(response) : refused(request, std::string(reply.error));
    }
    replies_.clear();
  }

  bool rise() override {
    rig_.rise();
    return is_busy_ || !rtl_.is_idle();
  }

  const BusFacts& facts_;
  RtlModel rtl_;
  BusRig rig_;
  unsigned ports_;
  unsigned id_spaces_;
  Clock& clock_;
  unsigned number_;
  PairBins* pairs_ = nullptr;
  std::vector<bus::Reply> replies_;
  unsigned id_bits_ = 32;
  unsigned core_bits_ = 0;
  std::uint64_t id_salt_ = 0;
  Mask id_mask_ = 0;  // how many IDs a core uses in this run
  bool is_busy_ = false;
};

}  // namespace

std::unique_ptr<MemorySystem> make_rtl_bus_memory(RunContext& context, RtlSimulator& simulator,
                                                  const RtlSource& source, unsigned cores,
                                                  const BusFacts& facts) {
  return std::make_unique<RtlBusMemory>("memory", context, simulator, source, cores, facts);
}

}  // namespace i2e
