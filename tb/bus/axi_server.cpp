// A memory that takes every freedom of AXI: only transactions of one direction and ID keep their
// order.

#include <deque>

#include "bus/axi.h"
#include "i2e/program/semantics.h"

namespace i2e::bus::axi4 {
namespace {

class AxiServer final : public Server {
 public:
  AxiServer(const Port& port, Surroundings& world)
      : port_(port), world_(world), width_(port.data_bytes) {
    drive();
  }

  void drive() override {
    for (const Pin channel : {kAr, kAw})
      port_[pin(channel, kReady)].set(
          is_ready(channel == kAr ? ar_ : aw_, (channel == kAr ? reads_ : writes_).size()));
    port_[kWReady].set(is_ready(w_, loose_beats_.size()));
    if (!writes_.empty()) perform(writes_);
    if (!reads_.empty()) perform(reads_);
    if (!offers_b_) port_[kBValid].set(offers_b_ = !writes_.empty() && offer_response());
    if (!offers_r_) port_[kRValid].set(offers_r_ = !reads_.empty() && offer_data());
  }

  void sample() override {
    if (offers_b_ && port_[kBReady].get_or(1) != 0) offers_b_ = false;
    if (offers_r_ && port_[kRReady].get_or(1) != 0) offers_r_ = false;
    sample_address(kAr, ar_);
    sample_address(kAw, aw_);
    const auto beat = [this] { return Beat::on(port_[kWData], port_[kWStrb]); };
    if (moves(w_, port_[kWValid], "W",
              [&] { return digest_of({beat().digest(width_), port_[kWLast].get()}); }))
      loose_beats_.emplace_back(beat(), port_[kWLast].is_high());
    if (!loose_beats_.empty()) assign_beats();
  }

 private:
  struct Channel {
    bool is_ready = false;
    bool is_asked = false;
    Steadiness steadiness;
  };
  struct Transaction {
    Burst burst;
    Word id = 0;
    bool is_exclusive = false;
    unsigned atop = 0;
    std::uint64_t due = 0;  // to be performed, and then to be answered
    bool is_performed = false;
    Response response = kOkay;
    std::vector<Beat> beats;
    unsigned sent = 0;
  };
  using Queue = std::deque<Transaction>;

  bool is_ready(Channel& channel, std::size_t queued) {
    constexpr std::size_t kDepth = 16;
    return channel.is_ready = queued < kDepth && (channel.is_asked || !world_.waits_for_valid()) &&
                              !world_.stalls();
  }

  template <class Digest>
  bool moves(Channel& channel, const Wire& valid, const char* name, Digest digest) {
    const bool is_valid = valid.is_high();
    if (!channel.steadiness.holds(is_valid, channel.is_ready, digest))
      breach(std::string(name) + "VALID and what goes with it must stay as they are until " + name +
             "READY");
    channel.is_asked = is_valid && !channel.is_ready;
    return is_valid && channel.is_ready;
  }

  void breach(std::string_view rule) { world_.note_breach(port_.name, rule); }

  void sample_address(Pin at, Channel& channel) {
    const auto get = [&](AddressPin which, Word usual = 0) {
      return port_[pin(at, which)].get_or(usual);
    };
    const auto digest = [&] {
      return digest_of({get(kAddr), get(kId), get(kLen), get(kSize), get(kBurst), get(kLock)});
    };
    if (!moves(channel, port_[pin(at, kValid)], at == kAr ? "AR" : "AW", digest)) return;
    Burst burst = {place(port_, world_, get(kAddr)), static_cast<unsigned>(get(kLen) % 256) + 1,
                   1U << get(kSize, std::countr_zero(width_)) % 8,
                   static_cast<Burst::Type>(get(kBurst, Burst::incrementing) % 4)};
    // Without a size, the strobes alone say which bytes count.
    if (!port_[pin(at, kSize)].exists()) burst.address &= -Addr{width_};
    check(burst);
    (at == kAr ? reads_ : writes_)
        .push_back({burst, get(kId), get(kLock) == 1,
                    at == kAw ? static_cast<unsigned>(port_[kAtop].get()) : 0, world_.later()});
  }

  void check(Burst& burst) {
    constexpr Addr kBoundary = 4096;
    constexpr unsigned kLongest = 16;
    if (burst.size > width_) burst.size = width_, breach("AxSIZE must not exceed the data bus");
    if (burst.type == Burst::reserved) breach("AxBURST 3 is reserved");
    if (burst.type == Burst::fixed && burst.beats > kLongest)
      breach("a FIXED burst has at most 16 beats");
    if (burst.type == Burst::wrapping &&
        (burst.beats == 1 || burst.beats > kLongest || !std::has_single_bit(burst.beats) ||
         burst.address % burst.size != 0))
      breach("a WRAP burst has 2, 4, 8 or 16 beats, and an aligned address");
    if (burst.address / kBoundary != burst.address_of(burst.beats - 1) / kBoundary)
      breach("a burst must not cross a multiple of 4 KiB");
  }

  // Data may come before its address.
  void assign_beats() {
    for (Transaction& write : writes_) {
      for (; write.beats.size() < write.burst.beats && !loose_beats_.empty();
           loose_beats_.pop_front()) {
        auto& [beat, is_last] = loose_beats_.front();
        const unsigned lane = write.burst.address_of(write.beats.size()) % width_,
                       size = write.burst.size;
        // An illegal strobe is still obeyed, so that the run can go on.
        Beat inside = beat;
        if (!inside.keep_only(lane, lane / size * size + size, width_) && port_[kWStrb].exists() &&
            write.atop == 0)
          breach("WSTRB must be low outside the lanes that AWADDR and AWSIZE give");
        write.beats.push_back(port_[kWStrb].exists() ? beat : inside);
        if (port_[kWLast].exists() && is_last != (write.beats.size() == write.burst.beats))
          breach("WLAST must mark the last beat of a burst, and no other");
      }
    }
  }

  template <class Test>
  bool follows(const Queue& queue, const Queue::iterator& one, Test test) const {
    return std::any_of(queue.begin(), Queue::const_iterator(one), [&](const Transaction& older) {
      return (older.id == one->id || !world_.may[kReordering]) && test(older);
    });
  }

  void perform(Queue& queue) {
    const bool writes = &queue == &writes_;
    for (auto one = queue.begin(); one != queue.end(); ++one) {
      if (one->is_performed || one->due > world_.cycle ||
          (writes && one->beats.size() < one->burst.beats) ||
          follows(queue, one, [](const Transaction& older) { return !older.is_performed; }))
        continue;
      writes ? write(*one) : read(*one);
      one->is_performed = true;
      one->due = world_.later();
    }
  }

  void read(Transaction& one) {
    for (unsigned beat = 0; beat < one.burst.beats; ++beat)
      one.beats.push_back(world_.memory.read(one.burst.address_of(beat), width_));
    if (!one.is_exclusive) return;
    world_.memory.reserve({this, one.id}, one.burst.address, one.burst.beats * one.burst.size);
    one.response = kExclusiveOkay;
  }

  void write(Transaction& one) {
    if (one.atop != 0) return write_atomically(one);
    if (one.is_exclusive &&
        !world_.memory.claim({this, one.id}, one.burst.address, one.burst.beats * one.burst.size))
      return;
    for (unsigned beat = 0; beat < one.burst.beats; ++beat)
      world_.memory.write(one.burst.address_of(beat), width_, one.beats[beat]);
    one.response = one.is_exclusive ? kExclusiveOkay : kOkay;
  }

  // It knows those of one beat, without AtomicCompare and big-endian operands.
  void write_atomically(Transaction& one) {
    const auto [address, beats, size, type] = one.burst;
    const unsigned lane = address % width_;
    const Beat old = world_.memory.read(address, width_);
    if (beats == 1 && size <= sizeof(Word) && lane % size == 0 && one.atop <= kAtomicSwap &&
        (one.atop & 8) == 0) {
      const Op op = one.atop == kAtomicSwap ? Op::swap : kAtomicOps[one.atop % 8];
      const Word operand = one.beats[0].value(lane, size);
      const Word result =
          amo_result(op, size, old.value(lane, size), op == Op::bit_and ? ~operand : operand, 0);
      world_.memory.write(address, width_, Beat::of(lane, size, result, 0));
    } else {
      one.response = kSubordinateError;
    }
    if (one.atop < kAtomicLoad) return;
    reads_.push_back({.burst = {address},
                      .id = one.id,
                      .due = world_.later(),
                      .is_performed = true,
                      .response = one.response,
                      .beats = {old}});
  }

  Queue::iterator choose(Queue& queue) {
    auto chosen = queue.end();
    for (auto one = queue.begin(); one != queue.end(); ++one) {
      if (one->sent != 0 && !world_.interleaves()) return one;
      if (one->is_performed && one->due <= world_.cycle &&
          !follows(queue, one, [](const Transaction&) { return true; }) &&
          (chosen == queue.end() || world_.random.one_in(2)))
        chosen = one;
    }
    return chosen;
  }

  bool offer_response() {
    const auto one = choose(writes_);
    if (one == writes_.end()) return false;
    port_[kBId].set(one->id);
    port_[kBResp].set(one->response);
    writes_.erase(one);
    return true;
  }

  bool offer_data() {
    const auto one = world_.stalls() ? reads_.end() : choose(reads_);
    if (one == reads_.end()) return false;
    one->beats[one->sent++].put(port_[kRData]);
    port_[kRId].set(one->id);
    port_[kRResp].set(one->response);
    port_[kRLast].set(one->sent == one->burst.beats);
    if (one->sent == one->burst.beats) reads_.erase(one);
    return true;
  }

  const Port& port_;
  Surroundings& world_;
  unsigned width_;
  Channel ar_, aw_, w_;
  Queue reads_, writes_;
  std::deque<std::pair<Beat, bool>> loose_beats_;  // with WLAST
  bool offers_b_ = false;
  bool offers_r_ = false;
};

}  // namespace

std::unique_ptr<Server> make_server(const Port& port, Surroundings& world) {
  return std::make_unique<AxiServer>(port, world);
}

}  // namespace i2e::bus::axi4
