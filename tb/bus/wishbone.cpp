// Wishbone B4: pipelined where there is a STALL pin, and else classic.

#include <deque>

#include "bus/bus.h"

namespace i2e::bus {
namespace {

enum WishbonePin : std::uint8_t { kCyc, kStb, kAdr, kWe, kSel, kDatW, kDatR, kAck, kErr, kStall };

class WishboneServer final : public Server {
 public:
  WishboneServer(const Port& port, Surroundings& world) : port_(port), world_(world) {
    port_[kErr].set(0);
    drive();
  }

  void drive() override {
    constexpr std::size_t kDepth = 8;
    if (is_pipelined()) port_[kStall].set(stalls_ = queue_.size() == kDepth || world_.stalls());
    port_[kAck].set(acknowledges_ = !queue_.empty() && queue_.front().due <= world_.cycle);
    if (!acknowledges_) return;
    const Request& oldest = queue_.front();
    oldest.data ? world_.memory.write(oldest.address, port_.data_bytes, *oldest.data)
                : world_.memory.read(oldest.address, port_.data_bytes).put(port_[kDatR]);
    queue_.pop_front();
  }

  void sample() override {
    // A manager may give a cycle up.
    if (!port_[kCyc].is_high()) return steadiness_ = {}, queue_.clear();
    const bool is_asked = port_[kStb].is_high();
    if (!steadiness_.holds(is_asked, is_pipelined() ? !stalls_ : acknowledges_, [this] {
          const Request request = on_pins();
          return digest_of(
              {request.address, request.data ? 1 + request.data->digest(port_.data_bytes) : 0});
        }))
      world_.note_breach(
          port_.name,
          "while CYC is high, STB and its request must stay as they are until they are taken");
    if (!is_asked || (is_pipelined() ? stalls_ : acknowledges_ || !queue_.empty())) return;
    queue_.emplace_back(on_pins()).due = world_.later();
  }

 private:
  struct Request {
    Addr address;
    std::optional<Beat> data;
    std::uint64_t due = 0;
  };

  bool is_pipelined() const { return port_[kStall].exists(); }
  Request on_pins() const {
    return {
        place(port_, world_, port_[kAdr].get()),
        port_[kWe].is_high() ? std::optional(Beat::on(port_[kDatW], port_[kSel])) : std::nullopt};
  }

  const Port& port_;
  Surroundings& world_;
  std::deque<Request> queue_;
  bool stalls_ = false;
  bool acknowledges_ = false;
  Steadiness steadiness_;
};

class WishboneDriver final : public Driver {
 public:
  WishboneDriver(const Port& port, Surroundings& world) : port_(port), world_(world) { drive(); }

  void send(const Transfer& transfer) override { queue_.push_back(transfer); }

  // An arbiter passes the bus on only when CYC falls, and a cycle must stay with one subordinate.
  void drive() override {
    constexpr Addr kPage = 4096;
    if (!offers_) {
      const bool is_pipelined = port_[kStall].exists();
      const bool ends = taken_ == 0 && in_cycle_ != 0;
      offers_ =
          taken_ < queue_.size() && !world_.stalls() &&
          (in_cycle_ == 0 || ((is_pipelined || taken_ == 0) && in_cycle_ < 8 &&
                              queue_[taken_].address / kPage == page_ && !world_.random.one_in(4)));
      in_cycle_ = offers_ ? in_cycle_ + 1 : ends ? 0 : in_cycle_;
      if (offers_) page_ = queue_[taken_].address / kPage, put(queue_[taken_]);
    }
    port_[kStb].set(offers_);
    port_[kCyc].set(in_cycle_ != 0);
  }

  unsigned sample(std::vector<Reply>& replies) override {
    const bool is_answered = port_[kAck].is_high() || port_[kErr].is_high();
    if (offers_ && (port_[kStall].exists() ? !port_[kStall].is_high() : is_answered))
      offers_ = false, ++taken_;
    // A classic subordinate may hold its ACK for as long as it likes, while STB is low.
    if (is_answered && taken_ == 0 && in_cycle_ != 0 && port_[kStall].exists())
      world_.note_breach(port_.name, "each ACK must answer a request");
    if (!is_answered || taken_ == 0) return 0;
    const Transfer& done = queue_.front();
    replies.push_back(
        {done, port_[kDatR].part(8 * (done.address % port_.data_bytes), 8 * done.size).get(), false,
         port_[kErr].is_high() ? "ERR" : ""});
    queue_.pop_front();
    --taken_;
    return 0;
  }

  std::vector<Waiting> waiting() const override {
    if (queue_.empty()) return {};
    return {{queue_.front(), taken_ != 0}};
  }

 private:
  void put(const Transfer& transfer) {
    port_[kAdr].set((transfer.address & -Addr{port_.data_bytes}) >> port_.address_shift);
    port_[kWe].set(transfer.type == Transfer::write);
    Beat::of(transfer.address % port_.data_bytes, transfer.size, transfer.data,
             world_.random.next())
        .put(port_[kDatW], port_[kSel]);
  }

  const Port& port_;
  Surroundings& world_;
  std::deque<Transfer> queue_;
  std::size_t taken_ = 0;
  bool offers_ = false;
  unsigned in_cycle_ = 0;  // transfers since CYC rose
  Addr page_ = 0;
};

}  // namespace

const Bus& wishbone() {
  using enum Role::Need;
  // clang-format off
  static constexpr auto kRoles = std::to_array<Role>({
      {"cyc", true, always, true}, {"stb", true, always}, {"adr addr", true, always},
      {"we", true, to_write}, {"sel", true}, {"dat datw data wdat wdata dataw", true, to_write},
      {"dat datr data rdat rdata rdt datar", false, always}, {"ack", false, always}, {"err", false},
      {"stall", false}});
  // clang-format on
  static const Bus bus = {"Wishbone",
                          kRoles,
                          {kAdr},
                          {kDatR, kDatW},
                          kSel,
                          make_end<Server, WishboneServer>,
                          make_end<Driver, WishboneDriver>,
                          Bus::either};
  return bus;
}

}  // namespace i2e::bus
