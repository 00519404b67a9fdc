// A manager that hides each access in one beat of a random burst. The other beats of a write have
// no strobe.

#include <deque>
#include <list>

#include "bus/axi.h"

namespace i2e::bus::axi4 {
namespace {

class AxiDriver final : public Driver {
 public:
  AxiDriver(const Port& port, Surroundings& world)
      : port_(port),
        world_(world),
        width_(port.data_bytes),
        may_(freedoms() & world.may),
        burst_percent_(may_[kBursts] ? world.random.pick({0U, 0U, 20U, 80U}) : 0) {
    for (const unsigned input : {pin(kAr, kValid), pin(kAw, kValid), unsigned{kWValid},
                                 unsigned{kRReady}, unsigned{kBReady}})
      port_[input].set(0);
  }

  Freedoms freedoms() const override {
    const auto has = [this](AddressPin which) {
      return port_[pin(kAr, which)].exists() && port_[pin(kAw, which)].exists();
    };
    Freedoms pins;
    pins[kBursts] = has(kLen) && port_[kWStrb].exists();
    pins[kWrapBursts] = pins[kFixedBursts] = pins[kBursts] && has(kBurst);
    pins[kNarrowBursts] = pins[kBursts] && has(kSize) && width_ > 1;
    pins[kCacheable] = has(kCache);
    pins[kExclusives] = has(kLock) && port_[kBResp].exists();
    pins[kAtomics] = port_[kAtop].exists() && has(kSize);
    return pins;
  }

  unsigned id_bits() const override {
    return std::min({port_[pin(kAr, kId)].bits(), port_[pin(kAw, kId)].bits(), port_[kRId].bits(),
                     port_[kBId].bits()});
  }

  void set_attributes(unsigned read, unsigned write) override { attributes_ = {read, write}; }

  void send(const Transfer& transfer) override {
    held_.push_back(transfer);
    release();
  }

  void drive() override {
    if (!r_is_ready_ && !b_is_ready_ && reads_.empty() && writes_.empty()) return;
    offer_address(kAr, reads_, offers_ar_);
    offer_address(kAw, writes_, offers_aw_);
    offer_data();
    port_[kRReady].set(r_is_ready_ = !port_[kRReady].exists() || !world_.stalls());
    port_[kBReady].set(b_is_ready_ = !port_[kBReady].exists() || !world_.stalls());
  }

  unsigned sample(std::vector<Reply>& replies) override {
    const auto is_taken = [this](Transaction*& offered, unsigned ready) {
      return offered != nullptr && port_[ready].is_high() ? std::exchange(offered, nullptr)
                                                          : nullptr;
    };
    unsigned moved = 0;
    if (Transaction* const one = is_taken(offers_ar_, pin(kAr, kReady)))
      one->is_addressed = true, moved |= 1;
    if (Transaction* const one = is_taken(offers_aw_, pin(kAw, kReady)))
      one->is_addressed = true, moved |= 2;
    if (Transaction* const one = is_taken(offers_w_, kWReady)) ++one->written, moved |= 4;
    if (r_is_ready_ && port_[kRValid].is_high()) take_data(replies), moved |= 8;
    if (b_is_ready_ && port_[kBValid].is_high()) take_response(replies), moved |= 16;
    return moved;
  }

  std::vector<Waiting> waiting() const override {
    std::vector<Waiting> all;
    for (const Queue* queue : {&reads_, &writes_}) {
      for (const Transaction& one : *queue) all.push_back({one.reply.transfer, one.is_sent()});
    }
    return all;
  }

 private:
  struct Transaction {
    Reply reply;
    Burst burst;
    unsigned beat = 0;  // that has the access
    bool is_addressed = false;
    unsigned written = 0;
    unsigned beats_owed = 0;
    bool is_owed_b = false;

    const Transfer& transfer() const { return reply.transfer; }
    bool is_sent() const {
      return is_addressed && (transfer().type == Transfer::read || written == burst.beats);
    }
  };
  using Queue = std::list<Transaction>;

  // No other transaction may have the ID of an atomic that is under way.
  void release() {
    for (; !held_.empty(); held_.pop_front()) {
      const Transfer& next = held_.front();
      const auto collides = [&](const Transaction& one) {
        return one.transfer().id == next.id &&
               (next.type == Transfer::atomic || one.transfer().type == Transfer::atomic);
      };
      if (may_[kAtomics] &&
          (std::ranges::any_of(reads_, collides) || std::ranges::any_of(writes_, collides)))
        return;
      Transaction& one = (next.type == Transfer::read ? reads_ : writes_)
                             .emplace_back(Transaction{{next}, {next.address, 1, next.size}});
      if (next.type != Transfer::atomic && !next.is_exclusive) shape(one);
      one.beats_owed = next.type == Transfer::write ? 0 : one.burst.beats;
      one.is_owed_b = next.type != Transfer::read;
    }
  }

  void shape(Transaction& one) {
    Random& random = world_.random;
    const Transfer& transfer = one.transfer();
    Burst& burst = one.burst;
    // A probe's burst has two beats, and the access is in the second.
    if (const std::optional<Freedom> kind = transfer.burst) {
      burst = {transfer.address, 2, kind == kNarrowBursts ? transfer.size : width_,
               kind == kWrapBursts    ? Burst::wrapping
               : kind == kFixedBursts ? Burst::fixed
                                      : Burst::incrementing};
      if (kind != kFixedBursts) burst.address ^= burst.size;
      one.beat = 1;
      return;
    }
    const bool is_burst = burst_percent_ != 0 && random.percent(burst_percent_);
    if (!port_[pin(kAr, kSize)].exists() || (is_burst && !may_[kNarrowBursts]) ||
        (burst_percent_ != 0 && random.one_in(2)))
      burst = {transfer.address & -Addr{width_}, 1, width_};
    if (!is_burst) return;
    const unsigned longest = port_[pin(kAr, kLen)].bits() >= 8 && random.one_in(64) ? 8
                             : random.one_in(4)                                     ? 4
                                                                                    : 2;
    unsigned beats = 1U << std::min(random.between(1, longest), port_[pin(kAr, kLen)].bits());
    while (beats > 1 && !has_room(burst.address, Addr{beats} * burst.size)) beats /= 2;
    if (beats == 1) return;
    const unsigned place = burst.address / burst.size % beats,
                   kind = beats > 16 ? 3 : random.below(4);
    const Addr first = burst.address - Addr{place} * burst.size;
    if (kind == 0 && may_[kFixedBursts]) {
      burst = {burst.address, random.between(2, beats), burst.size, Burst::fixed};
      one.beat = random.below(burst.beats);
    } else if (kind == 1 && may_[kWrapBursts]) {
      one.beat = random.below(beats);
      burst = {first + Addr{(place - one.beat) % beats} * burst.size, beats, burst.size,
               Burst::wrapping};
    } else {
      one.beat = random.between(0, place);
      burst = {burst.address - Addr{one.beat} * burst.size,
               one.beat + random.between(1, beats - place), burst.size};
    }
  }

  // Whether the aligned `bytes` around the address lie in one range and one page.
  bool has_room(Addr address, Addr bytes) const {
    return bytes <= 4096 && std::ranges::any_of(world_.ranges, [&](const AddressRange& range) {
             const Addr offset = (address & -bytes) - range.base;
             return offset < range.size && bytes <= range.size - offset;
           });
  }

  template <class Test>
  Transaction* next_of(Queue& queue, Test is_next) {
    const auto found = std::ranges::find_if(queue, is_next);
    return found == queue.end() || world_.stalls() ? nullptr : &*found;
  }

  void offer_address(Pin at, Queue& queue, Transaction*& offered) {
    constexpr unsigned kNormalNonBufferable = 0b0010;
    if (offered != nullptr) return;
    offered = next_of(queue, [](const Transaction& one) { return !one.is_addressed; });
    port_[pin(at, kValid)].set(offered != nullptr);
    if (offered == nullptr) return;
    const Transfer& transfer = offered->transfer();
    const Burst& burst = offered->burst;
    port_[pin(at, kAddr)].set(burst.address >> port_.address_shift);
    port_[pin(at, kId)].set(transfer.id);
    port_[pin(at, kLen)].set(burst.beats - 1);
    port_[pin(at, kSize)].set(std::countr_zero(burst.size));
    port_[pin(at, kBurst)].set(burst.type);
    port_[pin(at, kLock)].set(transfer.is_exclusive);
    port_[pin(at, kCache)].set(attributes_ ? (*attributes_)[at == kAw] : kNormalNonBufferable);
    if (at == kAr) return;
    const unsigned op = std::ranges::find(kAtomicOps, transfer.op) - kAtomicOps.begin();
    port_[kAtop].set(transfer.type != Transfer::atomic ? 0
                     : transfer.op == Op::swap         ? kAtomicSwap
                                                       : kAtomicLoad + op);
  }

  void offer_data() {
    if (offers_w_ != nullptr) return;
    offers_w_ =
        next_of(writes_, [](const Transaction& one) { return one.written < one.burst.beats; });
    port_[kWValid].set(offers_w_ != nullptr);
    if (offers_w_ == nullptr) return;
    const Transfer& transfer = offers_w_->transfer();
    const bool is_inverted = transfer.type == Transfer::atomic && transfer.op == Op::bit_and;
    Beat::of(transfer.address % width_, offers_w_->written == offers_w_->beat ? transfer.size : 0,
             is_inverted ? ~transfer.data : transfer.data, world_.random.next())
        .put(port_[kWData], port_[kWStrb]);
    port_[kWLast].set(offers_w_->written + 1 == offers_w_->burst.beats);
  }

  void take_data(std::vector<Reply>& replies) {
    const auto is_answered = [id = port_[kRId].get()](const Transaction& one) {
      return one.transfer().id == id && one.is_addressed && one.beats_owed != 0;
    };
    Queue& queue = std::ranges::any_of(reads_, is_answered) ? reads_ : writes_;
    const auto one = std::ranges::find_if(queue, is_answered);
    if (one == queue.end()) return note_unasked("read", port_[kRId].get());
    if (one->burst.beats - one->beats_owed-- == one->beat)
      one->reply.value = port_[kRData]
                             .part(8 * (one->transfer().address % width_), 8 * one->transfer().size)
                             .get();
    // One that never has bursts may leave RLAST low.
    if (port_[kRLast].exists() && port_[pin(kAr, kLen)].exists() &&
        port_[kRLast].is_high() != (one->beats_owed == 0))
      world_.note_breach(port_.name, "RLAST must mark the last beat of a burst, and no other");
    end(queue, one, port_[kRResp].get(), replies);
  }

  void take_response(std::vector<Reply>& replies) {
    const auto one =
        std::ranges::find_if(writes_, [id = port_[kBId].get()](const Transaction& write) {
          return write.transfer().id == id && write.is_sent() && write.is_owed_b;
        });
    if (one == writes_.end()) return note_unasked("write", port_[kBId].get());
    one->is_owed_b = false;
    end(writes_, one, port_[kBResp].get(), replies);
  }

  void end(Queue& queue, Queue::iterator one, Word response, std::vector<Reply>& replies) {
    static constexpr std::array kNames = {"OKAY, though it is exclusive",
                                          "EXOKAY, though it is not exclusive", "SLVERR", "DECERR"};
    Reply& reply = one->reply;
    reply.has_failed = reply.transfer.is_exclusive && reply.transfer.type == Transfer::write &&
                       response % 4 == kOkay;
    if (!reply.has_failed && response % 4 != (reply.transfer.is_exclusive ? kExclusiveOkay : kOkay))
      reply.error = kNames[response % 4];
    if (one->beats_owed != 0 || one->is_owed_b) return;
    replies.push_back(reply);
    queue.erase(one);
    release();
  }

  void note_unasked(const char* what, Word id) {
    if (world_.breach) return;
    world_.breach = {Status::failed, "unasked-response",
                     "the port of " + port_.name + " answers a " + what +
                         " that is not waiting\n  seen:    ID " + std::to_string(id)};
  }

  const Port& port_;
  Surroundings& world_;
  unsigned width_;
  Freedoms may_;
  unsigned burst_percent_;
  std::optional<std::array<unsigned, 2>> attributes_;
  std::deque<Transfer> held_;
  Queue reads_, writes_;
  Transaction* offers_ar_ = nullptr;
  Transaction* offers_aw_ = nullptr;
  Transaction* offers_w_ = nullptr;
  bool r_is_ready_ = false;
  bool b_is_ready_ = false;
};

}  // namespace

std::unique_ptr<Driver> make_driver(const Port& port, Surroundings& world) {
  return std::make_unique<AxiDriver>(port, world);
}

}  // namespace i2e::bus::axi4
